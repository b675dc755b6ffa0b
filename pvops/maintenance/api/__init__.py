from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.maintenance.api import attachments, calendar, claims, faults, inspections, labels, work_orders

router = SimpleRouter()
router.register("faults", faults.FaultViewSet, "fault")
router.register("attachments", attachments.AttachmentViewSet, "attachment")
router.register("labels", labels.LabelViewSet, "label")
router.register("work-orders", work_orders.WorkOrderViewSet, "work-order")
router.register("inspections", inspections.InspectionViewSet, "inspection")
router.register("inspection-results", inspections.InspectionResultViewSet, "inspection-result")
urlpatterns = [
    *router.urls,
    path("calendar/", calendar.CalendarView.as_view(), name="calendar"),
    path("warranties/<int:pk>/claim/", claims.ClaimView.as_view(), name="warranty-claim"),
    path("faults/<int:pk>/warranties/", claims.CoverView.as_view(), name="fault-warranties"),
    path("findings/<int:pk>/fault/", faults.FromFindingView.as_view(), name="finding-fault"),
    path("failure-kinds/", faults.FailureKindsView.as_view(), name="failure-kinds"),
]
