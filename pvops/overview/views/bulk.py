from collections.abc import Sequence
from urllib.parse import urlencode, urlsplit

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.overview.forms import ActionForm
from pvops.overview.services.bulk import actions, background, rows, wording
from pvops.web.links import local_path
from pvops.web.text import number

MOST_AT_ONCE = 50  # More become a job, so that no page waits for long.
MOST_ROWS = 20_000
MOST_LISTED = 50


@require_POST
def act(request: HttpRequest) -> HttpResponse:
    """Asks what the action needs to know, does it, and goes back to the list with word of every row."""
    actor, back = actor_of(request), local_path(request.POST.get("next")) or "/"
    name, whole_list = request.POST.get("action", ""), request.POST.get("all")
    chosen = (
        rows.matching(actor, whole_list, QueryDict(urlsplit(back).query)) if whole_list else rows.ticked(request.POST)
    )
    if name not in actions.ACTIONS or not 0 < len(chosen) <= MOST_ROWS:
        messages.error(request, _("Tick from 1 to %(most)s rows, and choose what to do.") % {"most": number(MOST_ROWS)})
        return redirect(back)

    action, confirmed = actions.ACTIONS[name], "confirmed" in request.POST
    # Rows out of sight are always asked about, and only those that were counted then are acted on.
    form = (action.form or ActionForm)(request.POST if confirmed else None, actor=actor)
    if (action.form or whole_list) and not form.is_valid():
        return _ask(request, action, form, chosen, back)
    if len(chosen) > MOST_AT_ONCE:
        job = background.start(actor=actor, action=name, rows=chosen, typed={one.name: one.data for one in form})
        return redirect(f"{job.get_absolute_url()}?{urlencode({'next': back})}")

    outcome = actions.apply(actor=actor, action=action, rows=chosen, **(form.cleaned_data if action.form else {}))
    if action.finish:
        action.finish(actor, [record.pk for record in outcome.done])
    level = messages.SUCCESS if outcome.done else messages.ERROR
    messages.add_message(request, level, wording.summary(action, len(outcome.done), len(chosen)))
    for reason, records in outcome.refused.items():
        messages.warning(request, wording.refusal(reason, list(map(actions.name_of, records)), len(records)))
    if outcome.gone:
        messages.warning(request, wording.gone(outcome.gone))
    return redirect(back)


def _ask(
    request: HttpRequest, action: actions.Action, form: ActionForm, chosen: Sequence[actions.Row], back: str
) -> HttpResponse:
    names = [actions.name_of(record) for _kind, record in actions.records_of(actor_of(request), chosen[:MOST_LISTED])]
    context = {
        "title": action.label,
        "submit": action.label,
        "form": form,
        "count": len(chosen),
        "names": names,
        "unlisted": len(chosen) - len(names),
        "ids": rows.as_fields(chosen),
        "cancel_url": back,
    }
    return render(request, "overview/bulk_form.html", context)
