"""How often the API may be called. Each web process counts for itself."""

from typing import Any

from django.conf import settings
from rest_framework.request import Request
from rest_framework.throttling import SimpleRateThrottle


class CallerThrottle(SimpleRateThrottle):
    """Counted by token, so that a logger in a loop does not shut its owner out."""

    def get_rate(self) -> str | None:
        return f"{settings.API_CALLS_PER_MINUTE}/minute" if settings.API_CALLS_PER_MINUTE > 0 else None

    def get_cache_key(self, request: Request, view: Any) -> str:
        if token := getattr(request.auth, "digest", None):
            return f"calls:token:{token}"
        if request.user.is_authenticated:
            return f"calls:session:{request.session.session_key}"
        return f"calls:address:{request.META.get('REMOTE_ADDR')}"
