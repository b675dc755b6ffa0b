"""A year's figures by size class and region, and its snow loss by map square.

What is pooled cannot be taken apart by subtraction: a total is made only of the groups that are shown, and snow loss
is given only by square, so no figure is published over two different divisions of the same systems.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django.db.models import Avg, Count, F, FloatField, Q, Sum, Value
from django.db.models.functions import Cast, Floor
from django.utils.translation import gettext_lazy as _

from pvops.accounts.access import Actor
from pvops.accounts.models import Organisation
from pvops.assets.models import Grant, Role, System
from pvops.economics.models.fleet import SizeClass, SystemYear, SystemYearQuerySet
from pvops.maintenance.domain.catalogue import Group

FEWEST_SYSTEMS, FEWEST_ORGANISATIONS = 5, 3
SQUARES_PER_DEGREE = 2  # of latitude. They are a degree of longitude wide, so about 55 km each way in Norway.
ALL = "all"
NO_REGION = "none"
KEEPER = "system__organisation"


@dataclass(frozen=True, eq=False)
class Figure:
    """A sum of `column` over a sum of `per`, for the rows where both are known."""

    name: str
    label: Any
    column: str
    per: Any
    decimals: int


EACH, PER_100_YEARS, PER_KWP_YEAR = Value(1.0), F("logged_years") / 100, F("logged_years") * F("kwp")
DEGRADATION = Figure("degradation_pct_per_year", _("Degradation (% a year)"), "degradation_pct_per_year", EACH, 2)
COST = Figure("service_cost_per_kwp", _("Service cost per kWp a year"), "service_cost", PER_KWP_YEAR, 2)
HOURS = Figure("work_hours_per_kwp", _("Work hours per kWp a year"), "work_hours", PER_KWP_YEAR, 3)
OPERATION = (
    Figure("yield_kwh_per_kwp", _("Yield (kWh per kWp)"), "yield_kwh_per_kwp", EACH, 0),
    DEGRADATION,
    COST,
    HOURS,
)
FAILURES = (
    *(
        Figure(f"{group}_failures_per_100", label, f"{group}_failures", PER_100_YEARS, 1)
        for group, label in (*Group.choices, ("other", _("Not classified")))
    ),
    Figure("inverter_replacements_per_100", _("Inverters replaced"), "inverter_replacements", PER_100_YEARS, 1),
)
FIGURES = (*OPERATION, *FAILURES)


@dataclass(frozen=True)
class Sums:
    amount: float = 0
    per: float = 0
    systems: int = 0

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.amount + other.amount, self.per + other.per, self.systems + other.systems)


@dataclass(frozen=True, kw_only=True)
class Report:
    actor: Actor
    year: int
    pooled: bool
    simulated: bool
    currency: str

    def groups(self) -> list[dict[str, Any]]:
        """Each has `size_class` and `region` (or ALL), and for each figure its value and how many systems gave it."""
        totals: dict[tuple[str, str], dict[str, Sums]] = defaultdict(lambda: defaultdict(Sums))
        for cell in self._cells():
            size, region = cell["size_class"], cell["system__price_area"] or NO_REGION
            for name in (figure.name for figure in FIGURES):
                if self._shown(cell[f"{name}_systems"], cell.get(f"{name}_keepers", 0)):
                    sums = Sums(cell[f"{name}_amount"], cell[f"{name}_per"], cell[f"{name}_systems"])
                    for key in ((ALL, ALL), (size, ALL), (ALL, region), (size, region)):
                        totals[key][name] += sums
        sizes = [ALL, *SizeClass.values]
        order = sorted(totals, key=lambda key: (key[1] != ALL, key[1], sizes.index(key[0])))
        return [{"size_class": key[0], "region": key[1], **_figures(totals[key])} for key in order]

    def snow(self) -> list[dict[str, Any]]:
        """The mean share of a year's energy that snow took, in each square of the map."""
        rows = self._rows().filter(year=self.year, snow_loss_pct__isnull=False, system__latitude__isnull=False)
        squares = rows.values(north=Floor(F("system__latitude") * SQUARES_PER_DEGREE), east=Floor("system__longitude"))
        counted = squares.annotate(loss=Avg("snow_loss_pct"), systems=Count("pk"), keepers=Count(KEEPER, distinct=True))
        return [
            {
                "latitude": (square["north"] + 0.5) / SQUARES_PER_DEGREE,
                "longitude": square["east"] + 0.5,
                "snow_loss_pct": round(square["loss"], 1),
                "systems": square["systems"],
            }
            for square in counted.order_by("-north", "east")
            if self._shown(square["systems"], square["keepers"])
        ]

    def _rows(self) -> SystemYearQuerySet:
        rows = SystemYear.objects.filter(system__simulated=self.simulated)
        return rows.pooled() if self.pooled else rows.visible_to(self.actor)

    def _shown(self, systems: int, keepers: int) -> bool:
        return systems >= FEWEST_SYSTEMS and keepers >= FEWEST_ORGANISATIONS if self.pooled else systems > 0

    def _cells(self) -> Any:
        sums: dict[str, Any] = {}
        for figure, allowed in self._allowed().items():
            known = Q(**{f"{figure.column}__isnull": False}) & allowed
            if figure is not DEGRADATION:
                known &= Q(year=self.year)
            if figure.per is not EACH:
                known &= Q(logged_years__gt=0)
            sums[f"{figure.name}_amount"] = Sum(Cast(figure.column, FloatField()), filter=known)
            sums[f"{figure.name}_per"] = Sum(figure.per, filter=known)
            sums[f"{figure.name}_systems"] = Count("pk", filter=known)
            if self.pooled:
                sums[f"{figure.name}_keepers"] = Count(KEEPER, filter=known, distinct=True)
        rows = self._rows().filter(Q(year=self.year) | Q(degradation_pct_per_year__isnull=False))
        return rows.values("size_class", "system__price_area").annotate(**sums).order_by()

    def _allowed(self) -> dict[Figure, Q]:
        """The rows from which the actor may learn each figure. A grid company sees neither work nor money."""
        mine, served = self.actor.organisation_ids, Q(system__in=System.objects.with_costs_for(self.actor))
        if self.pooled:
            trades = Organisation.objects.filter(pk__in=mine).exclude(kind=Organisation.Kind.GRID_COMPANY).exists()
            work = cost = Q() if trades else Q(pk__lt=0)
        else:
            owned = Grant.objects.filter(role=Role.OWNER, organisation_id__in=mine).values("system_id")
            # What an earlier owner paid is only for whoever was paid.
            since = Q(system__handed_over_at=None) | Q(year__gt=F("system__handed_over_at__year"))
            work, cost = served, served & (Q(provider__in=mine) | since & (Q(system__in=owned) | Q(providers=0)))
        return dict.fromkeys(FIGURES, Q()) | {HOURS: work, COST: cost & Q(system__currency=self.currency)}


def _figures(sums: dict[str, Sums]) -> dict[str, dict[str, Any] | None]:
    def shown(figure: Figure) -> dict[str, Any] | None:
        one = sums.get(figure.name)
        return {"value": round(one.amount / one.per, figure.decimals), "systems": one.systems} if one else None

    return {figure.name: shown(figure) for figure in FIGURES}
