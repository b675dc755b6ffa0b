from pvops.accounts.access import Actor
from pvops.economics.models.fleet import PoolConsent


def set_pooling(*, actor: Actor, organisation_id: int, pooled: bool) -> None:
    """Join or leave the pool, with effect at once."""
    actor.require_manager(organisation_id)
    if pooled:
        PoolConsent.objects.get_or_create(organisation_id=organisation_id, defaults={"given_by": actor.user})
    else:
        PoolConsent.objects.filter(organisation_id=organisation_id).delete()
