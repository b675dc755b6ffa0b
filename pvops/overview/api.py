from django.urls import path

from pvops.overview.queue.api import QueueView

urlpatterns = [path("queue/", QueueView.as_view(), name="queue")]
