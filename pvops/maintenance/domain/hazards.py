"""What in a fault's record says that it can arc, burn or shock."""

import re

from pvops.maintenance.domain.catalogue import SAFETY_FAILURES, SAFETY_SYMPTOMS

# Heat counts only beside an electrical part, since snow melts too.
_PART = (
    r"(connector|plug|mc4|cable|wire|junction box|isolator|terminal|kontakt|kabel|kabl|ledning|koblingsboks)\w{0,10}"
)
_HEAT = r"\b(melt(ed|ing)|burn(t|ed)|scorched|charred|smelte[td]|(for)?brente?|svidde?)\b"
_SIGNS = re.compile(
    rf"{_HEAT}\W+(\w+\W+)?\w{{0,20}}{_PART}|{_PART}\W+(\w+\W+){{0,2}}{_HEAT}"
    r"|\b(arcing|arc fault|(burn|scorch) marks?|(bare|exposed) (wire|conductor)s?|(insulation|earth|ground) fault"
    r"|lysbue\w*|(brenn|brann|svi)merke\w*|isolasjonsfeil\w*|jordfeil(en)?)\b"
)
# "No signs of burn marks or arcing", but not "no output and arcing".
_DENIAL = re.compile(
    r"\b(no|not|without|ingen|ikke|uten) ((any|visible|signs? of|noen|synlige|tegn (til|på)) )*"
    r"((\w+ ){1,2}(or|eller) )?$"
)
_LOOK_BACK = 80  # characters
_DENIED_WITHIN = re.compile(r"\b(not|ikke)\b")


def hazards(*, symptom: str, failure_kind: str, description: str) -> set[str]:
    """Each sign of danger, so that a change can be seen to add one."""
    return ({symptom} & SAFETY_SYMPTOMS) | ({failure_kind} & SAFETY_FAILURES) | _described(description)


def _described(text: str) -> set[str]:
    """Plain words for a danger, in English or Bokmål, that are not denied."""
    return {
        found[0]
        for clause in re.split(r"[.,;!?\n]", text.casefold())
        for found in _SIGNS.finditer(clause)
        if not (
            _DENIAL.search(clause[max(found.start() - _LOOK_BACK, 0) : found.start()])
            or _DENIED_WITHIN.search(found[0])
        )
    }
