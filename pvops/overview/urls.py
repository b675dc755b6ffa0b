from django.urls import path

from pvops.overview.views import bulk, installer, queue, search, systems

app_name = "overview"
urlpatterns = [
    path("", systems.home, name="home"),
    path("systems/", systems.systems, name="systems"),
    path("systems/<int:pk>/", systems.system, name="system"),
    path("queue/", queue.queue, name="queue"),
    path("queue/map/", queue.queue_map, name="queue_map"),
    path("queue/map/points/", queue.points, name="queue_points"),
    path("running-out/agreements/", installer.ending_agreements, name="ending_agreements"),
    path("running-out/warranties/", installer.ending_warranties, name="ending_warranties"),
    path("search/", search.search, name="search"),
    path("act/", bulk.act, name="act"),
]
