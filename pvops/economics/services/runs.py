"""Starting a run, carrying it out, and what may follow from it."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from pydantic_core import to_jsonable_python

from pvops.accounts.access import Actor
from pvops.assets.access import sees_costs
from pvops.assets.models import Grant, Role, System
from pvops.economics.models import Failure, Run
from pvops.economics.services.records import gather
from pvops.economics.services.records.trouble import with_trouble
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import enqueue, report_progress
from pvops.maintenance.models import Fault, WorkOrder
from pvops.maintenance.services import work_orders
from pvops.monitoring.models import Finding
from pvops.sdk import Records
from pvops.sdk.host.checking import text
from pvops.sdk.host.parameters import ParameterError, declared
from pvops.sdk.host.rendering import pack, words
from pvops.sdk.host.running import ModelFailed, Origin, Outcome, Runner, find_model, installed_models
from pvops.text import InputError
from pvops.web.text import say

RUN = "economics.run"
PROGRESS_SECONDS = 0.3


@dataclass
class Case:
    """A model and what it is asked about."""

    runner: Runner
    grant: Grant | None = None
    trouble: Finding | Fault | None = None
    actor: Actor | None = None

    @property
    def system(self) -> System | None:
        return self.grant.system if self.grant else None

    @property
    def currency(self) -> str:
        return self.system.currency if self.system else ""

    @cached_property
    def records(self) -> Records | None:
        if self.grant is None or self.actor is None:
            return None
        if self.trouble:  # As for the answer on its page, so that the two agree.
            return with_trouble(gather(self.grant.system, None), self.trouble)
        # The whole organisation may read the run, so what the user sees elsewhere stays out of it.
        colleague = Actor(self.actor.user, frozenset({self.grant.organisation_id}), frozenset(), frozenset())
        return gather(self.grant.system, colleague)

    def filled(self) -> dict[str, tuple[Any, Origin]]:
        with noting_failure():
            return self.runner.fill(self.records) if self.records else {}


def open_case(*, actor: Actor, name: str, system: System | None = None, trouble: Finding | Fault | None = None) -> Case:
    """The caller has seen to it that the actor may see the system or the trouble."""
    if (runner := installed_models().get(name)) is None:
        raise Http404
    if trouble and not sees_costs(actor, trouble.system):
        raise PermissionDenied(_("Only the owner and the installer see what trouble costs."))
    if (system := trouble.system if trouble else system) is None:
        return Case(runner)
    grants = system.grants.filter(organisation_id__in=actor.organisation_ids)
    return Case(runner, min(grants, key=lambda one: (Role.values.index(one.role), one.pk)), trouble, actor)


@contextmanager
def noting_failure() -> Iterator[None]:
    """Puts a model's failure on the plugins page, and raises it as an InputError for whoever asked."""
    try:
        yield
    except ModelFailed as failure:
        note_failure(failure)
        raise InputError(failure.text.template, **failure.text.values) from failure


def note_failure(failure: ModelFailed) -> None:
    reason = {"reason": failure.reason.to_json()}
    Failure.objects.update_or_create(plugin=failure.plugin, model=failure.model, defaults=reason)


def start(*, actor: Actor, case: Case, values: Mapping[str, Any], example: bool = False) -> Run:
    """Checks the values, and queues the run. Call it outside a transaction: it waits for the plugin."""
    runner = case.runner
    actor.require_writing_token()
    try:
        with noting_failure():
            runner.check(values, example=example, records=case.records)
    except ParameterError as error:
        raise ValidationError({name: say(problem) for name, problem in error.problems.items()}) from None
    with transaction.atomic():
        run = Run.objects.create(
            model=runner.model.name,
            plugin=runner.plugin.name,
            version=runner.plugin.version,
            title=text(runner.model.title).to_json(),
            source=runner.model.source,
            user=actor.user,
            organisation_id=case.grant.organisation_id if case.grant else None,
            role=case.grant.role if case.grant else "",
            system=case.system,
            finding=case.trouble if isinstance(case.trouble, Finding) else None,
            fault=case.trouble if isinstance(case.trouble, Fault) else None,
            currency=case.currency,
            example=example,
            typed=to_jsonable_python(values),
        )
        run.job = enqueue(RUN, {"run_id": run.pk}, user=actor.user)
        run.save(update_fields=["job"])
    return run


def carry_out(*, run: Run, job: Job) -> None:
    reported = time.monotonic()

    def progress(done: int, total: int) -> None:
        nonlocal reported
        if time.monotonic() - reported > PROGRESS_SECONDS and 0 <= done <= total < 2**62:
            report_progress(job, done, total)
            reported = time.monotonic()

    runs = Run.objects.filter(pk=run.pk)
    try:
        case = _case_of(run)
        with noting_failure():
            outcome = case.runner.run(run.typed, example=run.example, records=case.records, progress=progress)
    except InputError as error:
        runs.update(error=text(error.text).to_json())
        raise
    runs.update(
        plugin=case.runner.plugin.name,
        version=case.runner.plugin.version,
        inputs=_inputs(case.runner, outcome),
        headline=outcome.result.headline.to_json(),
        packed=pack(outcome.result),
    )


def _case_of(run: Run) -> Case:
    if run.system is None:
        return Case(find_model(run.model))
    grant = run.system.grants.filter(organisation=run.organisation, role=run.role).first()
    if grant is None or run.user is None:
        raise InputError("Access to the system ended before the model ran.")
    return Case(find_model(run.model), grant, run.fault or run.finding, Actor.for_user(run.user))


def _inputs(runner: Runner, outcome: Outcome) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "value": (value := outcome.inputs.get(name)),
            "origin": outcome.origins.get(name, Origin.ASSUMED),
            "label": text(field.about.label).to_json(),
            "unit": text(field.about.unit).to_json(),
            "choice": text(field.choices[value]).to_json() if field.choices and value in field.choices else None,
        }
        for name, field in declared(runner.model.parameters).items()
    ]


@transaction.atomic
def order_work(*, actor: Actor, run: Run) -> WorkOrder:
    """Makes the run's proposal a work order, once."""
    run = Run.objects.select_for_update().get(pk=run.pk)
    if not (run.system and run.result and run.result.proposal):
        raise InputError("This run proposes no work on a system.")
    actor.require_writer(run.organisation_id or 0)
    if run.work_order is None:
        proposal, headline = (words(one, run.currency, say) for one in (run.result.proposal, run.result.headline))
        run.work_order = work_orders.create(
            actor=actor,
            system=run.system,
            organisation=run.organisation,
            fault=run.fault or Fault.objects.filter(finding=run.finding_id or 0).first(),
            title=Truncator(proposal).chars(200),
            description=Truncator(f"{proposal}\n\n{headline}").chars(5000),
        )
        run.save(update_fields=["work_order"])
    return run.work_order


def may_delete(actor: Actor, run: Run) -> bool:
    return run.organisation_id in actor.writer_ids or run.user_id == actor.user.pk


def delete(*, actor: Actor, run: Run) -> None:
    actor.require_writing_token()
    if not may_delete(actor, run):
        raise PermissionDenied(_("With read-only access, you may delete only your own runs."))
    run.delete()
