from pvops.economics.fleet.models import PoolConsent, SystemYear
from pvops.economics.models.runs import Failure, Judgement, Run

__all__ = ["Failure", "Judgement", "PoolConsent", "Run", "SystemYear"]
