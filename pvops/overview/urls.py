from django.urls import path

from pvops.overview import views
from pvops.overview.queue import views as queue

app_name = "overview"
urlpatterns = [
    path("", views.home, name="home"),
    path("systems/", views.systems, name="systems"),
    path("systems/<int:pk>/", views.system, name="system"),
    path("queue/", queue.queue, name="queue"),
    path("queue/map/", queue.queue_map, name="queue_map"),
    path("queue/map/points/", queue.points, name="queue_points"),
]
