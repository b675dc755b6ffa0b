from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from pvops.assets.domain import locations
from pvops.assets.domain.locations import towns
from pvops.assets.forms.systems import LONGEST_LOCATION


@require_safe
def locate(request: HttpRequest) -> HttpResponse:
    """How the location field is understood so far, and the towns that it may be the start of."""
    typed, zone = request.GET.get("location", "").strip()[:LONGEST_LOCATION], request.GET.get("timezone", "")
    context: dict[str, object] = {"suggested": towns.suggest(typed, zone)}
    try:
        if typed:
            found = locations.locate(typed, zone)
            context |= {"found": found, "near": found.town or towns.nearest(found.latitude, found.longitude, zone)}
    except ValidationError as error:
        context["problem"] = " ".join(error.messages)
    return render(request, "assets/located.html", context)
