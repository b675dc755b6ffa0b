from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from pvops.accounts.access import actor_of
from pvops.assets import access, services
from pvops.assets.forms.systems import AddSystemForm, SystemFileForm, SystemForm
from pvops.assets.services.describe import describe
from pvops.formats.system_file import write_system
from pvops.text import InputError
from pvops.web.confirm import confirm
from pvops.web.forms import attempt, posted
from pvops.web.maps import render_with_map
from pvops.web.text import say


def add(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    if not actor.writer_ids:
        raise PermissionDenied(_("To add a system, you must be a manager or technician in an organisation."))
    from_file = "from_file" in request.POST or bool(request.FILES)
    form = AddSystemForm(None if from_file else posted(request), actor=actor)
    file_form = SystemFileForm(*((request.POST, request.FILES) if from_file else ()), actor=actor)
    system = None
    if form.is_valid():
        system = attempt(form, services.create_system, actor=actor, **form.cleaned_data)
    elif file_form.is_valid():
        organisation, description = file_form.cleaned_data["organisation"], file_form.cleaned_data["file"]
        system = attempt(
            file_form, services.create_from_description, actor=actor, organisation=organisation, description=description
        )
    if system:
        messages.success(request, _("%(name)s is added. Now give it some readings.") % {"name": system.name})
        return redirect("imports:readings", system.pk)
    context = {"title": _("Add a system"), "form": form, "file_form": file_form}
    return render_with_map(request, "assets/add.html", context)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk, write=True)
    form = SystemForm(posted(request), actor=actor, system=system)
    back = reverse("assets:equipment", args=[pk])
    if form.is_valid():
        saved = attempt(form, services.update_system, actor=actor, system=system, **form.changes)
        if saved:
            messages.success(request, _("Saved."))
            return redirect(back)
    context = {"title": _("Edit %(name)s") % {"name": system.name}, "form": form, "cancel_url": back}
    return render_with_map(request, "assets/edit.html", context)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    system = access.get_system(actor, pk)
    access.require_manage(actor, system)
    return confirm(
        request,
        lambda: services.delete_system(actor=actor, system=system),
        title=_("Delete %(name)s?") % {"name": system.name},
        intro=_("Its equipment, readings and findings are deleted for everyone who has access. This cannot be undone."),
        submit=_("Delete the system"),
        back=reverse("assets:access", args=[pk]),
        onward=reverse("overview:systems"),
    )


@require_safe
def system_file(request: HttpRequest, pk: int) -> HttpResponse:
    system = access.get_system(actor_of(request), pk)
    try:
        content = write_system(describe(system))
    except InputError as error:
        messages.error(request, say(error.text))
        return redirect("assets:equipment", pk)
    disposition = content_disposition_header(True, f"{slugify(system.name) or 'system'}.toml")
    return HttpResponse(content, content_type="application/toml", headers={"Content-Disposition": disposition})
