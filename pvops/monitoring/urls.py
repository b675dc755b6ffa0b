from django.urls import path

from pvops.monitoring.views import dismissal, price, results

app_name = "monitoring"
urlpatterns = [
    path("findings/<int:pk>/", results.finding, name="finding"),
    path("findings/<int:pk>/dismiss/", dismissal.dismiss, name="dismiss"),
    path("findings/<int:pk>/restore/", dismissal.restore, name="restore"),
    path("systems/<int:pk>/price/", price.set_price, name="price"),
    path("systems/<int:pk>/analysis/", results.analyse, name="analyse"),
    path("systems/<int:pk>/analysis/progress/", results.progress, name="progress"),
    path("systems/<int:pk>/analysis/chart/", results.chart_data, name="chart"),
    path("systems/<int:pk>/analysis/accept/", results.accept_inferred, name="accept_inferred"),
]
