from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.sources.api import feeds, hourly

router = SimpleRouter()
router.register("feeds", feeds.FeedViewSet, basename="feed")
router.register("feed-keys", feeds.FeedKeyViewSet, basename="feed-key")
urlpatterns = [
    *router.urls,
    path("systems/<int:pk>/weather/", hourly.WeatherView.as_view(), name="system-weather"),
    path("systems/<int:pk>/prices/", hourly.PricesView.as_view(), name="system-prices"),
]
