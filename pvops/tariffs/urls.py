from django.urls import path

from pvops.tariffs import views

app_name = "tariffs"
urlpatterns = [
    path("systems/<int:pk>/tariffs/", views.tariffs, name="tariffs"),
    path("systems/<int:pk>/tariffs/norway/", views.take_norwegian, name="norwegian_tariffs"),
    path("tariffs/<int:pk>/", views.edit, name="edit_tariff"),
    path("tariffs/<int:pk>/delete/", views.delete, name="delete_tariff"),
]
