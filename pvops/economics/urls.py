from django.urls import path

from pvops.economics.views import fleet, runs

app_name = "economics"
urlpatterns = [
    path("models/", runs.model_list, name="models"),
    path("models/runs/<int:pk>/", runs.run_page, name="run"),
    path("models/runs/<int:pk>/tables/<int:number>/", runs.run_table, name="run_table"),
    path("models/runs/<int:pk>/work-order/", runs.order_work, name="order_work"),
    path("models/runs/<int:pk>/delete/", runs.delete_run, name="delete_run"),
    path("models/<slug:name>/", runs.model_form, name="model"),
    path("systems/<int:pk>/models/", runs.model_list, name="system_models"),
    path("plugins/", runs.plugin_list, name="plugins"),
    path("statistics/", fleet.statistics, name="fleet"),
    path("statistics/figures.csv", fleet.figures_csv, name="fleet_csv"),
    path("statistics/snow.csv", fleet.snow_csv, name="fleet_snow_csv"),
    path("statistics/pooling/<int:pk>/", fleet.pooling, name="fleet_pooling"),
]
