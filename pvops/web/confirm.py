from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from pvops.web.forms import Form, attempt, posted


def confirm(
    request: HttpRequest,
    act: Callable[[], object],
    *,
    title: str,
    intro: str,
    submit: str,
    back: str,
    onward: str = "",
    done: str = "",
) -> HttpResponse:
    """Asks before acting, and shows the reason if the service refuses. `done` is shown on the next page."""
    form = Form(posted(request))
    if form.is_valid():
        attempt(form, act)
        if not form.errors:
            if done:
                messages.success(request, done)
            return redirect(onward or back)
    context = {"title": title, "intro": intro, "submit": submit, "cancel_url": back, "form": form}
    return render(request, "confirm.html", context)
