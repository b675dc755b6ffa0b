from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from pvops.web.forms import Form, attempt


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def confirm(
    request: HttpRequest, act: Callable[[], None], *, title: str, intro: str, submit: str, back: str, onward: str = ""
) -> HttpResponse:
    """Asks before acting, and shows the reason if the service refuses."""
    form = Form(posted(request))
    if form.is_valid():
        attempt(form, act)
        if not form.errors:
            return redirect(onward or back)
    context = {"title": title, "intro": intro, "submit": submit, "cancel_url": back, "form": form}
    return render(request, "confirm.html", context)
