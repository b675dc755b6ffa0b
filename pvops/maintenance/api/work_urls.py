from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.maintenance.api import calendar, claims, inspections, work_orders

router = SimpleRouter()
router.register("work-orders", work_orders.WorkOrderViewSet, "work-order")
router.register("inspections", inspections.InspectionViewSet, "inspection")
router.register("inspection-results", inspections.InspectionResultViewSet, "inspection-result")

urlpatterns = [
    *router.urls,
    path("calendar/", calendar.CalendarView.as_view(), name="calendar"),
    path("warranties/<int:pk>/claim/", claims.ClaimView.as_view(), name="warranty-claim"),
    path("faults/<int:pk>/warranties/", claims.CoverView.as_view(), name="fault-warranties"),
]
