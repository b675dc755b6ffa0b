from typing import Any

import django_filters


class IdFilter(django_filters.NumberFilter):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"min_value": 1, "max_value": 2**63 - 1, "decimal_places": 0} | kwargs)


class ChangedSince(django_filters.FilterSet):
    changed_since = django_filters.IsoDateTimeFilter("updated_at", "gte")
