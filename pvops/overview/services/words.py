"""How typed words are matched, alike in the search box and in the filters of lists."""

from unicodedata import normalize

from django.db.models import Q

MOST_WORDS = 8


def words_in(typed: str) -> list[str]:
    words = normalize("NFC", typed).replace(",", " ").split()
    if len(digits := "".join(words)) > 12 and digits.isdecimal():
        return [digits]  # A bill prints a metering point id in groups.
    return words[:MOST_WORDS]


def holds(word: str, *fields: str, lookup: str = "icontains") -> Q:
    # SQLite ignores the case of ASCII letters only, and "åsen" must find "Åsen".
    spellings = {word} if word.isascii() else {word, word.lower(), word.upper(), word.title()}
    return Q(*((f"{field}__{lookup}", each) for field in fields for each in sorted(spellings)), _connector=Q.OR)


def numbered(word: str) -> Q:
    """The record that "#12" names. Empty for any other word, so join it with `|`."""
    digits = word.removeprefix("#")
    return Q(pk=int(digits)) if word != digits and digits.isdecimal() and len(digits) < 18 else Q()
