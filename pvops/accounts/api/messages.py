"""REST for the caller's messages."""

from rest_framework import mixins, serializers

from pvops.accounts.api.base import VisibleViewSet
from pvops.accounts.models import Notification
from pvops.web.text import say


class MessageSerializer(serializers.ModelSerializer):
    subject = serializers.SerializerMethodField()
    body = serializers.SerializerMethodField()
    url = serializers.URLField(read_only=True)

    class Meta:
        model = Notification
        fields = ["id", "kind", "subject", "body", "url", "created_at"]

    def get_subject(self, message: Notification) -> str:
        return say(message.subject)

    def get_body(self, message: Notification) -> str:
        return say(message.body)


class MessageViewSet(mixins.ListModelMixin, VisibleViewSet):
    """What the caller has been told, newest first. Empty for the token of someone in several organisations."""

    queryset = Notification.objects.all()
    serializer_class = MessageSerializer
    filterset_fields = ["kind"]
