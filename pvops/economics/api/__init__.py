from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.economics.api import fleet, runs

router = SimpleRouter()
router.register("models", runs.ModelViewSet, basename="model")
router.register("model-runs", runs.RunViewSet, basename="model-run")
router.register("judgements", runs.JudgementViewSet)
urlpatterns = [
    *router.urls,
    path("fleet-statistics/", fleet.StatisticsView.as_view(), name="fleet-statistics"),
    path("organisations/<int:pk>/pooling/", fleet.PoolingView.as_view(), name="organisation-pooling"),
]
