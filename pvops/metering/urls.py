from django.urls import path

from pvops.metering import views
from pvops.metering.tariffs import views as tariffs

app_name = "metering"
urlpatterns = [
    path("systems/<int:pk>/readings/", views.readings, name="readings"),
    path("systems/<int:pk>/readings/export/", views.export, name="export"),
    path("systems/<int:pk>/readings/uploads/", views.upload_list, name="uploads"),
    path("systems/<int:pk>/readings/uploads/<uuid:job_id>/", views.upload, name="upload"),
    path("series/<int:pk>/delivery/", views.delivery, name="delivery"),
    path("systems/<int:pk>/tariffs/", tariffs.tariffs, name="tariffs"),
    path("tariffs/<int:pk>/", tariffs.edit, name="edit_tariff"),
    path("tariffs/<int:pk>/delete/", tariffs.delete, name="delete_tariff"),
]
