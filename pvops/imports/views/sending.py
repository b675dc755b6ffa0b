from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django_htmx.http import HttpResponseClientRedirect


def redirect_after_sending(request: HttpRequest, url: str) -> HttpResponse:
    """A form that shows how much has been sent is posted by htmx, which would put the next page inside it."""
    return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)
