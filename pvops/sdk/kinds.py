"""How a plugin declares a kind of finding, and so tells pvops how to treat it."""

from dataclasses import dataclass
from enum import IntEnum, StrEnum

from pvops.solar.series import Quantity
from pvops.text import Text


class Urgency(IntEnum):
    """How much an open finding asks of the owner, most first."""

    ACT = 1  # owner and installer are alerted, unless it is only suspected
    DATA = 2  # where data trouble ranks; a kind does not declare this, but `data_trouble`
    WATCH = 3  # shown on the pages, with no alert


class Symptom(StrEnum):
    """What a person would notice. A fault made from a finding takes its usual priority from this."""

    NO_PRODUCTION = "no_production"
    LOW_PRODUCTION = "low_production"
    ERROR_SHOWN = "error_shown"
    DAMAGE = "damage"
    NOISE = "noise"
    NO_DATA = "no_data"
    SMOKE = "smoke"
    ARCING = "arcing"
    EXPOSED_WIRE = "exposed_wire"
    SCORCHED = "scorched"
    OTHER = "other"


class OutsideCause(StrEnum):
    """A cause outside the plant, which a service agreement may exclude from downtime."""

    GRID = "grid_outage"
    SNOW = "snow"  # also enters the snow statistics, and is kept off the lists of work


@dataclass(frozen=True)
class FindingKind:
    """What the findings of one kind mean. Only the name and the label are required."""

    name: str  # the `kind` of its findings, at most 40 characters
    label: Text  # its name on pages
    urgency: Urgency = Urgency.ACT  # ACT or WATCH
    danger: bool = False  # to people or the building: urgent even when suspected, and its fault has safety priority
    downtime: bool = False  # the component stands still, so hours without readings count as down too
    data_trouble: bool = False  # the readings are at fault, not the plant, so no repair is priced
    readings_missing: bool = False  # data trouble in which readings do not come at all
    symptom: Symptom = Symptom.OTHER  # of the fault that it becomes
    stands_for_symptom: bool = False  # models are told this kind for a fault that a person logs with that symptom
    failure_kind: str = ""  # of the fault that it becomes, such as "cabling_insulation"; the REST schema lists them
    outside_cause: OutsideCause | None = None  # if the plant is not to blame
    charted: tuple[Quantity, ...] = ()  # drawn with a finding: AC voltage, or its input's DC voltage and current

    def __post_init__(self) -> None:
        if Urgency(self.urgency) is Urgency.DATA:
            raise ValueError(f"the kind {self.name} must have the urgency ACT or WATCH, and may set data_trouble")
        if self.data_trouble and (self.danger or self.downtime):
            raise ValueError(f"the kind {self.name} is data trouble, and so neither a danger nor downtime")
        if self.readings_missing and not self.data_trouble:
            raise ValueError(f"the kind {self.name} has readings missing, and so must be data trouble")
        if not set(self.charted) <= {Quantity.AC_VOLTAGE, Quantity.DC_VOLTAGE, Quantity.DC_CURRENT}:
            raise ValueError(f"the kind {self.name} can chart only AC voltage, DC voltage and DC current")
        Symptom(self.symptom)
        if self.outside_cause is not None:
            OutsideCause(self.outside_cause)


# A kind of loss that no finding has, since the system did as it was told.
CURTAILMENT = FindingKind("curtailment", Text("Curtailment"), urgency=Urgency.WATCH)
