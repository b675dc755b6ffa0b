from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from pvops.accounts.access import actor_of
from pvops.assets.models import System
from pvops.monitoring.models import Finding
from pvops.overview.bulk import actions
from pvops.web.text import say


@require_POST
def act(request: HttpRequest) -> HttpResponse:
    """Asks what the action needs to know, does it, and goes back to the list with word of every row."""
    actor, back = actor_of(request), request.POST.get("next", "")
    back = back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "/"
    action = actions.ACTIONS.get(request.POST.get("action", ""))
    ids = {kind: sorted({int(pk) for pk in request.POST.getlist(kind) if _is_id(pk)}) for kind in actions.KINDS}
    count = sum(map(len, ids.values()))
    if action is None or not 0 < count <= actions.MOST_ROWS:
        messages.error(request, _("Tick from 1 to %(most)s rows, and choose what to do.") % {"most": actions.MOST_ROWS})
        return redirect(back)
    rows, answers = actions.chosen(actor, ids), {}
    if action.form and rows:
        form = action.form(request.POST if "confirmed" in request.POST else None, actor=actor)
        if not form.is_valid():
            shown = [(kind, record.pk, _name(record)) for kind, record in rows]
            context = {"form": form, "rows": shown, "title": action.label, "submit": action.label, "cancel_url": back}
            return render(request, "overview/bulk_form.html", context)
        answers = form.cleaned_data
    _tell(request, action, actions.apply(actor=actor, action=action, rows=rows, **answers), count, count - len(rows))
    return redirect(back)


def _tell(request: HttpRequest, action: actions.Action, outcome: actions.Outcome, count: int, gone: int) -> None:
    summary = ngettext(
        "%(action)s: done for %(done)s of %(count)s row.", "%(action)s: done for %(done)s of %(count)s rows.", count
    )
    level = messages.SUCCESS if outcome.done else messages.ERROR
    messages.add_message(request, level, summary % {"action": action.label, "done": len(outcome.done), "count": count})
    for reason, records in outcome.refused.items():
        names = "; ".join(map(_name, records))
        messages.warning(request, _("%(reason)s Not done: %(names)s.") % {"reason": reason, "names": names})
    if gone:
        text = ngettext(
            "%(count)s row has been deleted, or is not shared with you.",
            "%(count)s rows have been deleted, or are not shared with you.",
            gone,
        )
        messages.warning(request, text % {"count": gone})


def _name(record: actions.Record) -> str:
    if isinstance(record, System):
        return record.name
    return f"{record.system.name}: {say(record.title) if isinstance(record, Finding) else record}"


def _is_id(text: str) -> bool:
    return text.isascii() and text.isdecimal() and len(text) < 18
