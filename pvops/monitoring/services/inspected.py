"""Gives an inspection its findings at once. The full analysis, which follows, finds them again under the same ids."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from django.db import transaction
from django.utils import timezone

from pvops import sdk
from pvops.analysis import AnalysisInput
from pvops.analysis.inspected import Judged, judge_inspections
from pvops.assets.models import System
from pvops.assets.services.describe import describe
from pvops.monitoring.models import Finding, Inspected, Summary
from pvops.monitoring.services import detector_settings, results
from pvops.monitoring.services.findings import Key, key_of, reconcile
from pvops.monitoring.services.inspections import read_inspections, store_inspections
from pvops.solar.inspections import Inspection
from pvops.text import InputError


@transaction.atomic
def take_inspections(system: System, inspections: Iterable[Inspection]) -> bool:
    """Replaces all of the system's, and their findings. Says whether anything changed, and so an analysis is due."""
    earlier = stored_inspections(system)
    if not store_inspections(system, inspections):
        return False
    summary, _ = Summary.objects.select_for_update().get_or_create(system=system)
    standing = list(Finding.objects.filter(system=system, withdrawn_at=None))
    # What they have cost is left to the analysis.
    known = [replace(one.value, lost_kwh=None) for one in standing if not one.dismissed_at]
    try:
        before, after = (judged(system, some, known) for some in (earlier, stored_inspections(system)))
    except InputError:
        return True  # The analysis meets it too, and tells of it.
    was, now = _by_key(before.findings), _by_key(after.findings)
    missing = now.keys() - set(map(key_of, standing))
    changed = missing | {key for key in was.keys() | now.keys() if was.get(key) != now.get(key)}
    found = [one for one in after.findings if key_of(one) in changed]
    records = reconcile(system, found, {one.plugin for one in after.failures}, only=changed)
    results.judge(summary, records)
    summary.save()
    return True


def stored_inspections(system: System) -> list[Inspection]:
    inspected = Inspected.objects.filter(system=system).first()
    return read_inspections(inspected, system) if inspected else []


def judged(system: System, inspections: Sequence[Inspection], known: Sequence[sdk.Finding] = ()) -> Judged:
    if not inspections:
        return Judged(findings=(), notes=(), failures=())
    given = AnalysisInput(
        system=describe(system, anywhere=True),
        series=(),
        inspections=inspections,
        settings=detector_settings.read(),
        now=timezone.now(),
    )
    return judge_inspections(given, known)


def _by_key(findings: Iterable[sdk.Finding]) -> dict[Key, list[sdk.Finding]]:
    grouped = defaultdict(list)
    for finding in findings:
        grouped[key_of(finding)].append(finding)
    return grouped
