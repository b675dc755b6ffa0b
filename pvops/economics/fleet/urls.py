from django.urls import path

from pvops.economics.fleet import views

urlpatterns = [
    path("statistics/", views.statistics, name="fleet"),
    path("statistics/figures.csv", views.figures_csv, name="fleet_csv"),
    path("statistics/snow.csv", views.snow_csv, name="fleet_snow_csv"),
    path("statistics/pooling/<int:pk>/", views.pooling, name="fleet_pooling"),
]
