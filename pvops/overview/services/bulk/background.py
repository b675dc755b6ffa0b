"""An action on more rows than a page should wait for. After a crash it goes on where it stopped."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from pvops.accounts.access import Actor
from pvops.jobs.models import Job
from pvops.jobs.services.queueing import add_problem, enqueue, report_progress
from pvops.overview.forms import ActionForm
from pvops.overview.services.bulk import actions, wording

KIND = "overview.act"
STEP = 20  # rows in a transaction
PAUSE = 0.1  # seconds between transactions, in which SQLite's other writers get their turn


@dataclass
class Tally:
    """The job's result, stored together with the changes that it counts."""

    tried: int = 0
    gone: int = 0
    done: list[int] = field(default_factory=list)
    refused: dict[str, int] = field(default_factory=dict)  # by reason
    named: dict[str, list[str]] = field(default_factory=dict)  # the first few of those

    def add(self, outcome: actions.Outcome, tried: int) -> None:
        self.tried += tried
        self.gone += outcome.gone
        self.done += [record.pk for record in outcome.done]
        for reason, records in outcome.refused.items():
            self.refused[reason] = self.refused.get(reason, 0) + len(records)
            self.named[reason] = [*self.named.get(reason, ()), *map(actions.name_of, records)][: wording.MOST_NAMED]


def start(*, actor: Actor, action: str, rows: Sequence[actions.Row], typed: Mapping[str, Any]) -> Job:
    """`typed` fills in the action's form."""
    actor.require_any_writer()
    args = {"action": action, "rows": rows, "typed": typed, "language": translation.get_language()}
    return enqueue(KIND, args, user=actor.user)


def run(job: Job) -> dict[str, Any]:
    action, rows, tally = actions.ACTIONS[job.args["action"]], job.args["rows"], Tally(**job.result or {})
    with translation.override(job.args["language"]):
        while step := rows[tally.tried : tally.tried + STEP]:
            with transaction.atomic():
                if not job.this_attempt().select_for_update().values_list("pk"):
                    return {}  # Another worker has taken over.
                actor, answers = _asked(job, action)
                tally.add(actions.apply(actor=actor, action=action, rows=step, **answers), len(step))
                if action.finish and tally.tried == len(rows):
                    action.finish(actor, tally.done)
                job.this_attempt().update(result=asdict(tally))
                report_progress(job, tally.tried, len(rows), kept=True)
            time.sleep(PAUSE)
        if len(tally.done) < len(rows):
            add_problem(job, wording.summary(action, len(tally.done), len(rows)))
        for reason, count in tally.refused.items():
            add_problem(job, wording.refusal(reason, tally.named[reason], count))
        if tally.gone:
            add_problem(job, wording.gone(tally.gone))
    return asdict(tally)


def _asked(job: Job, action: actions.Action) -> tuple[Actor, dict[str, Any]]:
    """Read anew at each step, since rights and assignees may change meanwhile."""
    assert job.user is not None  # An account is never deleted, only emptied.
    actor = Actor.for_user(job.user)
    form = (action.form or ActionForm)(job.args["typed"], actor=actor)
    if not form.is_valid():
        raise ValidationError([f"{one.label}: {error}" for one in form for error in one.errors])
    return actor, form.cleaned_data
