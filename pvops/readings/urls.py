from django.urls import path

from pvops.readings.views import loggers, series

app_name = "readings"
urlpatterns = [
    path("systems/<int:pk>/readings/export/", series.export, name="export"),
    path("systems/<int:pk>/readings/logger/", loggers.connect, name="logger"),
    path("series/<int:pk>/delivery/", series.delivery, name="delivery"),
]
