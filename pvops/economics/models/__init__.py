from pvops.economics.models.fleet import PoolConsent, SystemYear
from pvops.economics.models.runs import Failure, Judgement, Run

__all__ = ["Failure", "Judgement", "PoolConsent", "Run", "SystemYear"]
