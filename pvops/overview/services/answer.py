"""An owner's two questions, answered in one sentence: is my system all right, and what has it earned?"""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from django.utils.translation import gettext as _

from pvops.analysis.performance import Figures, Performance
from pvops.assets.models import System
from pvops.charts import wording
from pvops.monitoring.models import Status, Summary
from pvops.overview.services.status import Standing
from pvops.tariffs.services.editing import assumed_price
from pvops.text import Text
from pvops.web.text import money, say


@dataclass(frozen=True, kw_only=True)
class Answer:
    """For the latest calendar year that has readings."""

    system: System
    summary: Summary
    standing: Standing
    first_day: date
    last_day: date
    figures: Figures
    estimated: bool
    cloudless: bool
    priced: bool  # whether it has a tariff
    sees_costs: bool

    @classmethod
    def of(
        cls,
        system: System,
        summary: Summary,
        standing: Standing,
        performance: Performance,
        *,
        priced: bool,
        sees_costs: bool,
    ) -> "Answer":
        last_day = min(performance.end_day - timedelta(1), summary.last_day or date.max)
        year = performance.between(date(last_day.year, 1, 1), date(last_day.year + 1, 1, 1))
        return cls(
            system=system,
            summary=summary,
            standing=standing,
            first_day=year.first_day,
            last_day=last_day,
            figures=year.figures(),
            estimated=performance.estimated,
            cloudless=year.cloudless,
            priced=priced,
            sees_costs=sees_costs,
        )

    @property
    def stale(self) -> bool:
        """Whether the sentence is about the past. What needs attention does so until it is known to be over."""
        return self.standing.stale and self.standing.status != Status.ATTENTION

    @property
    def assumed_price(self) -> Decimal | None:
        return assumed_price(self.system) if self.sees_costs and not self.priced else None

    @property
    def earned(self) -> Decimal | None:
        if self.assumed_price and self.figures.measured_kwh is not None:
            return round(self.assumed_price * Decimal(self.figures.measured_kwh), 2)
        amount = self.summary.earned_by_year.get(str(self.last_day.year))
        return Decimal(amount) if amount and self.sees_costs else None

    @property
    def largest_loss(self) -> tuple[Text, float] | None:
        return next(((wording.kind_label(kind), lost) for kind, lost in self.figures.losses.items() if lost >= 1), None)

    @property
    def sentence(self) -> str:
        if self.earned is None or self.standing.danger:
            return _("%(state)s.") % {"state": self._state}
        words = {
            "state": self._state,
            "money": money(round(self.earned), self.system.currency),
            "first": say(Text("{day}", day=self.first_day)),
            "year": self.last_day.year,
        }
        if self.first_day.timetuple().tm_yday > 1:
            if self.stale:
                return _("%(state)s, and it had by then earned about %(money)s since %(first)s.") % words
            return _("%(state)s, and it has earned about %(money)s since %(first)s.") % words
        if self.stale:
            return _("%(state)s, and it had by then earned about %(money)s in %(year)s.") % words
        return _("%(state)s, and it has earned about %(money)s in %(year)s.") % words

    @property
    def _state(self) -> str:
        if self.stale:
            day = {"day": say(Text("{day}", day=self.last_day))}
            if self.summary.status == Status.HEALTHY and self.summary.current_until and not self.standing.faults:
                return _("Your system was all right on %(day)s") % day
            return _("Your system was last heard from on %(day)s") % day
        if self.standing.danger:
            return _("Your system may be dangerous")
        return {
            Status.HEALTHY: _("Your system is all right"),
            Status.PARTIAL: _("Your system can only be partly checked"),
            Status.WATCH: _("Your system needs nothing urgent"),
            Status.ATTENTION: _("Your system needs attention"),
        }.get(self.standing.status, _("Your system cannot be checked just now"))
