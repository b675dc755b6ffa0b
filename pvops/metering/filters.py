from django_filters import rest_framework as filters


class BySystem(filters.FilterSet):
    # A plain number: a choice among systems would tell which ids exist.
    system = filters.NumberFilter("system_id", min_value=1, max_value=2**63 - 1, decimal_places=0)
