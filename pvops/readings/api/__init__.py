from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.readings.api import loggers, series

router = SimpleRouter()
router.register("series", series.SeriesViewSet, basename="series")
urlpatterns = [
    *router.urls,
    path("systems/<int:pk>/counter/", loggers.CounterView.as_view(), name="system-counter"),
    path("systems/<int:pk>/loggers/", loggers.LoggerView.as_view(), name="system-loggers"),
    path("systems/<int:pk>/readings/", series.ReadingsView.as_view(), name="system-readings"),
    path("systems/<int:pk>/readings/export/", series.ExportView.as_view(), name="system-readings-export"),
]
