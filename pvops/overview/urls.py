from django.urls import path

from pvops.overview import views

app_name = "overview"
urlpatterns = [
    path("", views.home, name="home"),
    path("systems/", views.systems, name="systems"),
    path("systems/<int:pk>/", views.system, name="system"),
]
