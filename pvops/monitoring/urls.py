from django.urls import path

from pvops.monitoring import price, views
from pvops.monitoring.dismissal import views as dismissal

app_name = "monitoring"
urlpatterns = [
    path("findings/<int:pk>/", views.finding, name="finding"),
    path("findings/<int:pk>/dismiss/", dismissal.dismiss, name="dismiss"),
    path("findings/<int:pk>/restore/", dismissal.restore, name="restore"),
    path("systems/<int:pk>/price/", price.set_price, name="price"),
    path("systems/<int:pk>/analysis/", views.analyse, name="analyse"),
    path("systems/<int:pk>/analysis/progress/", views.progress, name="progress"),
    path("systems/<int:pk>/analysis/chart/", views.chart_data, name="chart"),
    path("systems/<int:pk>/analysis/accept/", views.accept_inferred, name="accept_inferred"),
]
