from django.urls import path

from pvops.overview import installer, search, views
from pvops.overview.bulk import views as bulk
from pvops.overview.queue import views as queue

app_name = "overview"
urlpatterns = [
    path("", views.home, name="home"),
    path("systems/", views.systems, name="systems"),
    path("systems/<int:pk>/", views.system, name="system"),
    path("queue/", queue.queue, name="queue"),
    path("queue/map/", queue.queue_map, name="queue_map"),
    path("queue/map/points/", queue.points, name="queue_points"),
    path("running-out/agreements/", installer.ending_agreements, name="ending_agreements"),
    path("running-out/warranties/", installer.ending_warranties, name="ending_warranties"),
    path("search/", search.search, name="search"),
    path("act/", bulk.act, name="act"),
]
