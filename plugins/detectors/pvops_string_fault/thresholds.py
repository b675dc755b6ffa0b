"""The thresholds of the string fault detector. An operator adjusts them under [string_fault].

A string's full current is what it carries in full sun. Its peers are the inverter's other inputs.
"""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class PeerThresholds(Thresholds):
    full_quantile: float = empirical(0.98, "quantile", "What counts as an input's full current")
    min_in_use: float = empirical(0.1, "of the largest current", "An input that carries less is not in use")
    working_current: float = empirical(0.3, "of full current", "A string's usual voltage is taken above it")
    bright_current: float = empirical(0.4, "of full current", "Hours above it show which strings follow each other")
    max_peers: int = empirical(3, "inputs", "A string is compared with so many that follow it best")
    inverter_efficiency: float = empirical(0.96, "ratio", "For an inverter that has no meter of its own")
    min_current: float = empirical(0.05, "of full current", "Hours in which the peers carry less are not judged")


@dataclass(frozen=True)
class DeadThresholds(Thresholds):
    max_current: float = empirical(0.03, "of the peers' current", "A string that carries less is dead")
    recovered_current: float = empirical(0.12, "of the peers' current", "One that carries more works again")
    max_offset: float = empirical(0.04, "of full current", "if that is more than a sensor's offset")
    recovered_hours: int = empirical(2, "h a day", "and it does so for this long")
    min_full_hours: float = empirical(
        1.2, "h at full current", "What the peers must carry while it is dead", adjustable=(0.3, 200)
    )
    min_hours: int = empirical(16, "h", "A spell that ends within the day may be shade")
    snowy_weight: float = empirical(0.04, "ratio", "The weight of a snowy day: snow leaves one string before another")
    move_light: float = empirical(20.0, "h at full current", "What a rewiring may take, from one input to the other")
    moved_days: int = empirical(14, "days", "What it takes, with the string and without, to tell that it was moved")
    moved_loss: float = empirical(0.25, "of the string's share", "If the inverter lost less, the string was moved")


@dataclass(frozen=True)
class ReverseThresholds(Thresholds):
    current: float = empirical(-0.05, "of full current", "Nearer to zero, it is the sensor's offset")
    min_hours: int = empirical(2, "h a day", "So many make a day of reverse current")
    min_days: int = empirical(3, "days", "So many such days are a finding")
    max_apart_days: int = empirical(14, "days", "Such days that are no further apart have one cause")
    min_share: float = empirical(0.3, "of the days", "With more such days, a dead string is a reversed one")


@dataclass(frozen=True)
class WeakThresholds(Thresholds):
    min_detectable_loss: float = empirical(
        0.13, "log ratio", "A string that is less weak has mismatch or shade", adjustable=(0.03, 0.7)
    )
    min_loss: float = empirical(3.0, "kWh/kWp of the string", "What weakness must cost", adjustable=(0.1, 200))
    prior_sigma: float = empirical(0.03, "log ratio", "A day's scatter against the peers, until readings tell better")
    sunny_index: float = empirical(0.5, "clear-sky index", "An hour in which the peers carry more casts shade")
    min_cloudy_days: int = empirical(2, "days", "What it takes to tell whether the loss stays under cloud")
    min_under_cloud: float = empirical(0.6, "of its depth", "A loss of which less stays is shade")
    firm_cloudy_days: int = empirical(3, "days", "So many cloudy days rule out shade, and make it likely")
    firm_days: int = empirical(30, "days", "Where cloud is rare, so many of any kind do")
    around_days: int = empirical(21, "days", "The time on each side of a sunny spell in which shade shows again")
    clear_index: float = empirical(0.8, "clear-sky index", "on the days that are this clear")
    usual_quantile: float = empirical(0.35, "quantile", "What counts as a string's usual level beside its peers")
    better_days: int = empirical(7, "days", "So many at a higher level show that the usual one is a fault")
    max_scatter: float = empirical(0.03, "log ratio", "if they scatter less than this")
    max_mismatch: float = empirical(0.06, "log ratio", "Sound strings of like modules carry the same current within it")
    max_overlap: float = empirical(0.5, "of its days", "With more days dead or reversed, it is that finding")


@dataclass(frozen=True)
class StringFaultThresholds(Thresholds):
    peers: PeerThresholds = PeerThresholds()
    dead: DeadThresholds = DeadThresholds()
    reverse: ReverseThresholds = ReverseThresholds()
    weak: WeakThresholds = WeakThresholds()


THRESHOLDS = StringFaultThresholds()
