from rest_framework import serializers, viewsets
from rest_framework.routers import SimpleRouter

from pvops.jobs.models import Job, JobQuerySet
from pvops.jobs.views import visible_jobs


class JobSerializer(serializers.ModelSerializer[Job]):
    title = serializers.CharField(read_only=True)
    error = serializers.CharField(source="error_message", read_only=True, help_text="Why it failed, or empty.")
    problems = serializers.ListField(
        source="problem_messages",
        child=serializers.CharField(),
        read_only=True,
        help_text="What went wrong without stopping it.",
    )

    class Meta:
        model = Job
        fields = read_only_fields = [
            "id",
            "kind",
            "title",
            "status",
            "done",
            "total",
            "result",
            "error",
            "problems",
            "attempts",
            "created_at",
            "started_at",
            "finished_at",
        ]


class JobViewSet(viewsets.ReadOnlyModelViewSet[Job]):
    """Background work, newest first. Poll a job until its status is `done` or `failed`."""

    queryset = Job.objects.none()
    serializer_class = JobSerializer
    filterset_fields = ["kind", "status"]

    def get_queryset(self) -> JobQuerySet:
        return Job.objects.none() if getattr(self, "swagger_fake_view", False) else visible_jobs(self.request)


router = SimpleRouter()
router.register("jobs", JobViewSet)
urlpatterns = router.urls
