"""What came of an action, in the same words whether a page or a job did it."""

from collections.abc import Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from pvops.overview.services.bulk.actions import Action
from pvops.web.text import number

MOST_NAMED = 20


def summary(action: Action, done: int, count: int) -> str:
    text = ngettext(
        "%(action)s: done for %(done)s of %(count)s row.", "%(action)s: done for %(done)s of %(count)s rows.", count
    )
    return text % {"action": action.label, "done": number(done), "count": number(count)}


def refusal(reason: str, names: Sequence[str], count: int) -> str:
    words = {"reason": reason, "names": "; ".join(names[:MOST_NAMED]), "more": number(count - MOST_NAMED)}
    if count > MOST_NAMED:
        return _("%(reason)s Not done: %(names)s, and %(more)s more.") % words
    return _("%(reason)s Not done: %(names)s.") % words


def gone(count: int) -> str:
    text = ngettext(
        "%(count)s row has been deleted, or is not shared with you.",
        "%(count)s rows have been deleted, or are not shared with you.",
        count,
    )
    return text % {"count": number(count)}
