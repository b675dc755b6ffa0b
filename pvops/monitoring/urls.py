from django.urls import path

from pvops.monitoring import views

app_name = "monitoring"
urlpatterns = [
    path("findings/<int:pk>/", views.finding, name="finding"),
    path("systems/<int:pk>/analysis/", views.analyse, name="analyse"),
    path("systems/<int:pk>/analysis/progress/", views.progress, name="progress"),
    path("systems/<int:pk>/analysis/chart/", views.chart_data, name="chart"),
    path("systems/<int:pk>/analysis/accept/", views.accept_inferred, name="accept_inferred"),
]
