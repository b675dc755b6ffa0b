from django.urls import path

from pvops.assets.models import Equipment, Inverter, Module
from pvops.maintenance.models import Inspection, WorkOrder
from pvops.maintenance.services.work_orders import cancel, reopen, start
from pvops.maintenance.views import attachments, calendar, claims, faults, inspections, labels, work_base
from pvops.maintenance.views import work_orders as work

app_name = "maintenance"
urlpatterns = [
    path("systems/<int:pk>/faults/", faults.of_system, name="faults"),
    path("systems/<int:pk>/faults/report/", faults.report, name="report"),
    path("findings/<int:pk>/fault/", faults.from_finding, name="from_finding"),
    path("faults/<int:pk>/", faults.fault, name="fault"),
    path("faults/<int:pk>/edit/", faults.edit, name="edit_fault"),
    path("faults/<int:pk>/steps/<slug:name>/", faults.step, name="fault_step"),
    path("attachments/<int:pk>/", attachments.attachment, name="attachment"),
    path("attachments/<int:pk>/remove/", attachments.remove, name="remove_attachment"),
    path("systems/<int:pk>/labels/", labels.of_system, name="labels"),
    path("labels/<int:pk>/qr/", labels.qr_code, name="label_qr"),
    path("labels/<int:pk>/revoke/", labels.revoke, name="revoke_label"),
    path("report/<slug:token>/", labels.public_report, name="public_report"),
    path("work/", work.index, name="work_orders"),
    path("systems/<int:pk>/work/", work.of_system, name="system_work"),
    path("systems/<int:pk>/work/add/", work.add, name="add_work_order"),
    path("work/<int:pk>/", work.detail, name="work_order"),
    path("work/<int:pk>/edit/", work.edit, name="edit_work_order"),
    path("work/<int:pk>/start/", work.step, {"service": start}, name="start_work_order"),
    path("work/<int:pk>/close/", work.close, name="close_work_order"),
    path("work/<int:pk>/cancel/", work.step, {"service": cancel}, name="cancel_work_order"),
    path("work/<int:pk>/reopen/", work.step, {"service": reopen}, name="reopen_work_order"),
    path("work/<int:pk>/tick/", work.tick, name="tick_work_order"),
    path("work/<int:pk>/parts/add/", work.add_part, name="add_work_part"),
    path("work/<int:pk>/parts/remove/", work.remove_part, name="remove_work_part"),
    path("work/<int:pk>/replace-inverter/", work.replace, {"part_type": Inverter}, name="work_replace_inverter"),
    path("work/<int:pk>/replace-module/", work.replace, {"part_type": Module}, name="work_replace_module"),
    path("work/<int:pk>/replace-battery/", work.replace, {"part_type": Equipment}, name="work_replace_battery"),
    path("work/<int:pk>/attach/", work_base.add_attachments, {"model": WorkOrder}, name="attach_to_work_order"),
    path("work/calendar/", calendar.manage, name="calendar"),
    path("calendar/<slug:secret>.ics", calendar.feed, name="calendar_feed"),
    path("systems/<int:pk>/inspections/", inspections.of_system, name="system_inspections"),
    path("systems/<int:pk>/inspections/add/", inspections.add, name="add_inspection"),
    path("inspections/<int:pk>/", inspections.detail, name="inspection"),
    path("inspections/<int:pk>/edit/", inspections.edit, name="edit_inspection"),
    path("inspections/<int:pk>/delete/", inspections.delete, name="delete_inspection"),
    path("inspections/<int:pk>/results/add/", inspections.add_result, name="add_inspection_result"),
    path("inspections/<int:pk>/file/", inspections.add_file, name="add_inspection_file"),
    path("inspections/<int:pk>/attach/", work_base.add_attachments, {"model": Inspection}, name="attach_to_inspection"),
    path("inspection-results/<int:pk>/remove/", inspections.remove_result, name="remove_inspection_result"),
    path("warranties/<int:pk>/claim.pdf", claims.claim, name="claim"),
    path("warranties/<int:pk>/faults/<int:fault>/claim.pdf", claims.claim, name="fault_claim"),
]
