from pvops.agreements.models.agreements import Agreement, Exclusion, Version
from pvops.agreements.models.statements import Statement
from pvops.agreements.models.terms import TERMS, Reason, Template, Terms

__all__ = ["TERMS", "Agreement", "Exclusion", "Reason", "Statement", "Template", "Terms", "Version"]
