from django.urls import path
from rest_framework.routers import SimpleRouter

from pvops.maintenance.api import attachments, faults, labels, work_urls

router = SimpleRouter()
router.register("faults", faults.FaultViewSet, "fault")
router.register("attachments", attachments.AttachmentViewSet, "attachment")
router.register("labels", labels.LabelViewSet, "label")
urlpatterns = [
    *router.urls,
    *work_urls.urlpatterns,
    path("findings/<int:pk>/fault/", faults.FromFindingView.as_view(), name="finding-fault"),
    path("failure-kinds/", faults.FailureKindsView.as_view(), name="failure-kinds"),
]
