"""Asks the models that judge trouble about each open finding and fault, and keeps their answers."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Q

from pvops.assets.models import System
from pvops.economics.models import Judgement
from pvops.economics.services.records import gather
from pvops.economics.services.records.trouble import kind_of, with_trouble
from pvops.economics.services.runs import note_failure
from pvops.maintenance.models import Fault
from pvops.monitoring.models import Finding
from pvops.sdk import CostModel, Records
from pvops.sdk.host.checking import text
from pvops.sdk.host.kinds import data_kinds
from pvops.sdk.host.running import ModelFailed, Runner, installed_models
from pvops.text import InputError, Text

MOST_FAILURES = 3  # in one round. A model that always hangs would otherwise cost its limit for every finding.


def judges() -> list[Runner]:
    return [one for one in installed_models().values() if isinstance(one.model, CostModel) and one.model.judges_trouble]


def troubled(system_ids: Iterable[int] | None = None) -> list[int]:
    """The systems that have something to judge, or an answer that may be out of date."""
    systems = System.objects.located().filter(
        Q(pk__in=Finding.objects.open().exclude(kind__in=data_kinds()).values("system"))
        | Q(pk__in=Fault.objects.open().values("system"))
        | Q(pk__in=Judgement.objects.values("system"))
    )
    return list((systems if system_ids is None else systems.filter(pk__in=system_ids)).values_list("pk", flat=True))


def judge_systems(system_ids: Iterable[int]) -> None:
    runners, failures = judges(), list[str]()
    for system in System.objects.located().with_equipment().filter(pk__in=list(system_ids)):
        findings = Finding.objects.open().filter(system=system, fault=None)
        found: list[Finding | Fault] = [*findings, *Fault.objects.open().filter(system=system)]
        troubles = [one for one in found if runners and kind_of(one) not in data_kinds()]
        answers = []
        if troubles:
            records = gather(system, None)
            for about in troubles:
                answers += [_judge(runner, with_trouble(records, about), about, failures) for runner in runners]
        _replace(system, answers)


def _judge(runner: Runner, records: Records, about: Finding | Fault, failures: list[str]) -> Judgement:
    name, result = runner.model.name, None
    answer = Text("The plugin {plugin} failed, so there is no answer.", plugin=runner.plugin.name)
    try:
        if failures.count(name) < MOST_FAILURES:
            result = runner.run({}, records=records).result
    except InputError as error:
        answer = text(error.text)
    except ModelFailed as failure:
        failures.append(name)
        note_failure(failure)
    return Judgement(
        system_id=about.system_id,
        finding=about if isinstance(about, Finding) else None,
        fault=about if isinstance(about, Fault) else None,
        model=name,
        answer=(result.headline if result else answer).to_json(),
        answered=result is not None,
        fix_by=result.fix_by if result else None,
    )


@transaction.atomic
def _replace(system: System, answers: list[Judgement]) -> None:
    if not System.objects.select_for_update(no_key=True).filter(pk=system.pk).values_list("pk"):
        return
    Judgement.objects.filter(system=system).delete()
    Judgement.objects.bulk_create(answers)
    Fault.objects.filter(system=system).exclude(fix_by=None).update(fix_by=None)
    for answer in answers:
        if answer.fault and answer.fix_by:  # Of several models' dates, the earliest.
            Fault.objects.filter(pk=answer.fault.pk).exclude(fix_by__lt=answer.fix_by).update(fix_by=answer.fix_by)
