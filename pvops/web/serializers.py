"""What the serializers of every app share."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from pvops.web.text import say


def validated(
    serializer: type[serializers.BaseSerializer[Any]], request: Request, data: Any, **options: Any
) -> dict[str, Any]:
    """The data as arguments for a service. What is wrong with it is answered with 400."""
    given = serializer(data=data, context={"request": request}, **options)
    given.is_valid(raise_exception=True)
    return dict(given.validated_data)


class SentenceField(serializers.CharField):
    """A stored `Text`, in the caller's language."""

    def to_representation(self, value: Any) -> str:
        return say(value)
