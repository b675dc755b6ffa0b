"""Reports the quality flags that cleaning has set, with those of one origin as one finding."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pvops.sdk import Basis, Confidence, Finding, QualityFlag, SystemData, Text
from pvops_data_quality.thresholds import THRESHOLDS, FlagThresholds
from pvops_data_quality.wording import summary_and_advice

_BY_COMPARISON = "sensor_off", "sensor_step", "sensor_drift"  # the other evidence may be what is wrong
_IN_THE_RECORD = "before_installation", "after_removal"
_HARMLESS_IF_RARE = "sensor_off", "sensor_spike"


def detect(data: SystemData) -> Iterator[Finding]:
    limits = THRESHOLDS.adjusted(data.settings, "data_quality").flags
    for flag in joined(data.quality_flags, limits):
        if flag.cause in _HARMLESS_IF_RARE and flag.size < limits.min_sensor_count:
            continue
        summary, advice = summary_and_advice(flag, data.times.hour_start(flag.first).date())
        if flag.cause in _IN_THE_RECORD:  # the finding may be long over, but the record is wrong today
            data.note(Text.join(summary, advice))
        end, is_young = data.hour_end(flag.last), flag.last - flag.first < 24 * limits.firm_clock_days
        in_doubt = flag.cause in _BY_COMPARISON or (flag.cause.endswith("clock") and is_young and end is None)
        yield Finding(
            kind="data_quality",
            cause=flag.cause,
            component=flag.component,
            start=data.times.hour_start(flag.first),
            end=end,
            confidence=Confidence.SUSPECTED if in_doubt else Confidence.LIKELY,
            basis=Basis.SENSOR if flag.cause.startswith("sensor") else Basis.CLEAR_SKY,
            summary=summary,
            advice=advice,
        )


def joined(flags: Iterable[QualityFlag], limits: FlagThresholds) -> list[QualityFlag]:
    """Flags of one cause and component that are close in time, as one. Their sizes add up, except a clock's."""
    result: list[QualityFlag] = []
    for flag in sorted(flags, key=lambda flag: (flag.cause, flag.component or "", flag.first)):
        before = result[-1] if result else None
        alike = before and (before.cause, before.component) == (flag.cause, flag.component)
        if before and alike and flag.first - before.last < 24 * limits.max_apart_days:
            size = before.size if flag.cause.endswith("clock") else before.size + flag.size
            result[-1] = replace(before, last=max(before.last, flag.last), size=size)
        else:
            result.append(flag)
    return result
