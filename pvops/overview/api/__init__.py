from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.overview.api import queue, systems

router = SimpleRouter()
router.register("systems", systems.SystemViewSet, "system")
urlpatterns = [
    *router.urls,
    path("systems/<int:pk>/performance/", systems.PerformanceView.as_view(), name="system-performance"),
    path("queue/", queue.QueueView.as_view(), name="queue"),
]
