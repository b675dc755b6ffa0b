from django.urls import path

from pvops.metering import views

app_name = "metering"
urlpatterns = [
    path("systems/<int:pk>/readings/", views.readings, name="readings"),
    path("systems/<int:pk>/readings/export/", views.export, name="export"),
    path("systems/<int:pk>/readings/uploads/", views.upload_list, name="uploads"),
    path("systems/<int:pk>/readings/uploads/<uuid:job_id>/", views.upload, name="upload"),
    path("series/<int:pk>/delivery/", views.delivery, name="delivery"),
]
