from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from pvops.accounts.access import Actor, actor_of
from pvops.assets.models import Warranty
from pvops.maintenance.services import claims


def claim(request: HttpRequest, pk: int, fault: int | None = None) -> HttpResponse:
    return claim_response(actor_of(request), pk, fault)


def claim_response(actor: Actor, pk: int, fault_id: int | None) -> HttpResponse:
    warranty = get_object_or_404(Warranty.objects.visible_to(actor), pk=pk)
    fault = None if fault_id is None else get_object_or_404(warranty.system.faults, pk=fault_id)
    return claims.claim(actor=actor, warranty=warranty, fault=fault).response(f"warranty-claim-{pk}.pdf")
