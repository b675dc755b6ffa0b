from django.urls import path

from pvops.sources.views import feeds, prices, sources, weather

app_name = "sources"
urlpatterns = [
    path("sources/", sources.administer, name="administer_sources"),
    path("systems/<int:pk>/sources/", sources.system_sources, name="sources"),
    path("systems/<int:pk>/horizon/", weather.accept_horizon, name="accept_horizon"),
    path("systems/<int:pk>/prices/upload/", prices.upload, name="upload_prices"),
    path("systems/<int:pk>/prices/delete/", prices.delete, name="delete_prices"),
    path("systems/<int:pk>/feeds/add/", feeds.add, name="add_feed"),
    path("feeds/<int:pk>/retry/", feeds.retry, name="retry_feed"),
    path("feeds/<int:pk>/delete/", feeds.delete, name="delete_feed"),
    path("feeds/<int:pk>/allow/", feeds.allow, name="allow_feed"),
    path("feed-keys/", feeds.keys, name="feed_keys"),
    path("feed-keys/<int:pk>/", feeds.change_key, name="change_feed_key"),
    path("feed-keys/<int:pk>/delete/", feeds.delete_key, name="delete_feed_key"),
]
