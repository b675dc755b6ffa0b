from functools import partial

from django.contrib import messages
from django.db.models import Count
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from pvops.accounts.access import actor_of
from pvops.assets.access import get_system, require_edit
from pvops.sources.forms.feeds import FeedForm, KeyForm
from pvops.sources.models import Feed, FeedKey
from pvops.sources.services.feeds import setup
from pvops.sources.services.installed import reading_sources
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.lists import paginate


@sensitive_post_parameters("secret")
@require_http_methods(["GET", "HEAD", "POST"])
def add(request: HttpRequest, pk: int) -> HttpResponse:
    actor, sources = actor_of(request), reading_sources()
    system, back = get_system(actor, pk, write=True), reverse("sources:sources", args=[pk])
    if not (source := sources.get(request.GET.get("source", ""))):
        context = {"system": system, "sources": sources.values(), "cancel_url": back}
        return render(request, "sources/choose.html", context)
    form = FeedForm(posted(request), actor=actor, system=system, source=source)
    if form.is_valid():
        attempt(form, setup.add_feed, actor=actor, system=system, source=source.name, **form.cleaned_data)
        if not form.errors:
            messages.success(request, _("The feed is added. The latest days come first, and then the history."))
            return redirect(back)
    title = _("Add a feed from %(source)s") % {"source": source.title}
    return render(request, "form.html", {"title": title, "form": form, "submit": _("Add"), "cancel_url": back})


@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    feed = _feed(request, pk)
    setup.retry_feed(actor=actor_of(request), feed=feed)
    messages.success(request, _("The feed will be polled as soon as its quota allows."))
    return redirect("sources:sources", feed.system_id)


@require_http_methods(["GET", "HEAD", "POST"])
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    feed = _feed(request, pk)
    act = partial(setup.delete_feed, actor=actor_of(request), feed=feed)
    intro, back = _("The readings that it has fetched stay."), reverse("sources:sources", args=[feed.system_id])
    return confirm(request, act, title=_("Remove the feed?"), intro=intro, submit=_("Remove"), back=back)


@require_POST
def allow(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    if not actor.user.is_admin:
        raise Http404
    setup.allow_private(actor=actor, feed=get_object_or_404(Feed, pk=pk), allowed="allow" in request.POST)
    return redirect("sources:administer_sources")


@require_safe
def keys(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    rows = FeedKey.objects.visible_to(actor).select_related("organisation").annotate(used=Count("feeds"))
    page = paginate(request, rows.order_by("name", "pk"))
    return render(request, "sources/keys.html", {"page": page, "writer_ids": actor.writer_ids})


@sensitive_post_parameters("secret")
@require_http_methods(["GET", "HEAD", "POST"])
def change_key(request: HttpRequest, pk: int) -> HttpResponse:
    key, back = _key(request, pk), reverse("sources:feed_keys")
    form = KeyForm(posted(request), initial={"name": key.name})
    if form.is_valid():
        attempt(form, setup.change_key, actor=actor_of(request), key=key, **form.cleaned_data)
        if not form.errors:
            return redirect(back)
    return render(request, "form.html", {"title": _("Rename or replace the key"), "form": form, "cancel_url": back})


@require_http_methods(["GET", "HEAD", "POST"])
def delete_key(request: HttpRequest, pk: int) -> HttpResponse:
    act = partial(setup.delete_key, actor=actor_of(request), key=_key(request, pk))
    intro, back = _("It stays valid at the portal until you withdraw it there."), reverse("sources:feed_keys")
    return confirm(request, act, title=_("Delete the key?"), intro=intro, submit=_("Delete"), back=back)


def _feed(request: HttpRequest, pk: int) -> Feed:
    feed = get_object_or_404(Feed.objects.visible_to(actor_of(request)), pk=pk)
    require_edit(actor_of(request), feed.system)
    return feed


def _key(request: HttpRequest, pk: int) -> FeedKey:
    key = get_object_or_404(FeedKey.objects.visible_to(actor_of(request)), pk=pk)
    actor_of(request).require_writer(key.organisation_id)
    return key
