from django.urls import path

from pvops.operations import views

app_name = "operations"
urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("status/", views.status_page, name="status"),
    path("status/jobs/<uuid:pk>/retry/", views.retry_job, name="retry_job"),
    path("metrics", views.metrics, name="metrics"),
    path("account/delete/", views.delete_account, name="delete_account"),
]
