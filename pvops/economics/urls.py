from django.urls import path

from pvops.economics import views
from pvops.economics.fleet import urls as fleet

app_name = "economics"
urlpatterns = [
    path("models/", views.model_list, name="models"),
    path("models/runs/<int:pk>/", views.run_page, name="run"),
    path("models/runs/<int:pk>/tables/<int:number>/", views.run_table, name="run_table"),
    path("models/runs/<int:pk>/work-order/", views.order_work, name="order_work"),
    path("models/runs/<int:pk>/delete/", views.delete_run, name="delete_run"),
    path("models/<slug:name>/", views.model_form, name="model"),
    path("systems/<int:pk>/models/", views.model_list, name="system_models"),
    path("plugins/", views.plugin_list, name="plugins"),
    *fleet.urlpatterns,
]
