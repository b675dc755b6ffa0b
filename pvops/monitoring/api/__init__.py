from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.monitoring.api import dismissal, results

router = SimpleRouter()
router.register("findings", results.FindingViewSet)
urlpatterns = [
    *router.urls,
    path("findings/<int:pk>/dismissal/", dismissal.DismissalView.as_view(), name="finding-dismissal"),
    path("systems/<int:pk>/analysis/", results.AnalysisView.as_view(), name="system-analysis"),
]
