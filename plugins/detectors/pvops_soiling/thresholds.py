"""The thresholds of the soiling detector. An operator adjusts them under [soiling]."""

from dataclasses import dataclass

from pvops.solar.thresholds import Thresholds, empirical


@dataclass(frozen=True)
class SoilingThresholds(Thresholds):
    min_depth: float = empirical(0.7, "× the least loss reported", "The shape lets a decline be told somewhat sooner")
    max_rate: float = empirical(0.008, "log ratio a day", "Dust gathers no faster", adjustable=(0.001, 0.05))
    max_depth: float = empirical(0.7, "log ratio", "A deeper loss needs a visit, whatever its shape")
    cleaning_rain: float = empirical(5.0, "mm a day", "So much rain washes the modules", adjustable=(0.5, 50))
    rain_slack: int = empirical(2, "days", "By how much a weather service may misdate it")
    min_days: int = empirical(21, "days", "The shortest decline")
    max_days: int = empirical(330, "days", "The longest")
    min_known: int = empirical(10, "days", "The fewest days of a decline that must have been compared")
    side_days: int = empirical(7, "compared days", "On either side of a recovery, which give its size")
    clean_days: int = empirical(14, "compared days", "Before a decline, which show the clean level")
    max_unseen: int = empirical(21, "days", "A recovery in a longer time without comparisons may have been slow")
    min_noon: float = empirical(25.0, "°", "Under a lower sun, shade and frost make the same shape")
    outlier: float = empirical(2.5, "σ", "A day is moved in to this far from the running median")
    recovery_sigmas: float = empirical(4.0, "σ", "The evidence for a recovery")
    min_restored: float = empirical(0.6, "of the depth", "What a recovery must give back")
    ramp_gain: float = empirical(9.0, "χ²", "By how much a steady decline must fit better than a step does")
    ramp_gain_at_rain: float = empirical(0.0, "χ²", "The same for one that heavy rain ended")
    min_evidence: float = empirical(25.0, "χ²", "By how much it must fit better than no change")
    max_step: float = empirical(0.4, "of the depth", "A decline that holds a larger step has a fault in it")
    like_rate: float = empirical(2.5, "ratio", "Two declines within this factor of each other are alike")
    season_days: int = empirical(31, "days", "A running median this long leaves the season of the healthy level")
    month_days: int = empirical(30, "days", "The latest output, from which the cost a month is reckoned")


THRESHOLDS = SoilingThresholds()
