from django.urls import URLPattern, path

from pvops.maintenance import work_urls
from pvops.maintenance.views import attachments, faults, labels

app_name = "maintenance"
urlpatterns: list[URLPattern] = [
    path("systems/<int:pk>/faults/", faults.of_system, name="faults"),
    path("systems/<int:pk>/faults/report/", faults.report, name="report"),
    path("findings/<int:pk>/fault/", faults.from_finding, name="from_finding"),
    path("faults/<int:pk>/", faults.fault, name="fault"),
    path("faults/<int:pk>/edit/", faults.edit, name="edit_fault"),
    path("faults/<int:pk>/steps/<slug:name>/", faults.step, name="fault_step"),
    path("photos/<int:pk>/", attachments.attachment, name="attachment"),
    path("photos/<int:pk>/remove/", attachments.remove, name="remove_attachment"),
    path("systems/<int:pk>/labels/", labels.of_system, name="labels"),
    path("labels/<int:pk>/qr/", labels.qr_code, name="label_qr"),
    path("labels/<int:pk>/revoke/", labels.revoke, name="revoke_label"),
    path("report/<slug:token>/", labels.public_report, name="public_report"),
    *work_urls.urlpatterns,
]
