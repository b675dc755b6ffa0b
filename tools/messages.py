"""Brings the translation catalogues up to date with the source, and compiles them: `make messages`.

Django's `makemessages` needs GNU gettext, and does not know `pvops.text.Text`.
"""

import argparse
import ast
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import polib
from django.utils.translation.template import templatize

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [ROOT / "pvops", ROOT / "plugins", ROOT / "templates"]
LOCALE = ROOT / "pvops" / "locale"
# A stored sentence is looked up by its English text, however the source has been reworded since.
RELEASED_SENTENCES = ROOT / "tools" / "released_sentences.json"

_SINGULAR = ("text",)
_ARGUMENTS = {
    **dict.fromkeys(["_", "gettext", "gettext_lazy", "gettext_noop"], _SINGULAR),
    **dict.fromkeys(["ngettext", "ngettext_lazy"], ("text", "plural")),
    **dict.fromkeys(["pgettext", "pgettext_lazy"], ("context", "text")),
    **dict.fromkeys(["npgettext", "npgettext_lazy"], ("context", "text", "plural")),
}
_TEXT_CLASSES = {"Text", "InputError", "SourceError", "SourceDown"}
_LITERAL = r"""u?(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_TEMPLATE_CALL = re.compile(rf"\b(_|n?p?gettext)\(({_LITERAL}(?:, {_LITERAL})*)")


class Message(NamedTuple):
    text: str
    context: str = ""
    plural: str = ""


def templates(sources: Iterable[Path]) -> list[Path]:
    found = (path for source in sources for kind in ("html", "txt") for path in source.rglob(f"*.{kind}"))
    return sorted(path for path in found if "templates" in path.parts)


def extract(sources: list[Path]) -> list[Message]:
    """Every marked string, once, in the order of the files, which keeps a page's strings together."""
    found = _in_python(sources) + [message for path in templates(sources) for message in _in_template(path)]
    plurals = {(message.text, message.context): message.plural for message in found if message.plural}
    keys = dict.fromkeys((message.text, message.context) for message in found if _has_words(message.text))
    return [Message(*key, plurals.get(key, "")) for key in keys]


def wanted() -> list[Message]:
    """What pvops's own catalogues hold: the source's strings, then the released sentences that it no longer has."""
    current = extract(SOURCES)
    texts = {message.text for message in current if not message.context}
    return current + [Message(text) for text in released_sentences() if text not in texts]


def released_sentences() -> list[str]:
    return json.loads(RELEASED_SENTENCES.read_text("utf-8"))


def record_release() -> None:
    """Adds what this version can store. That is any plain string in Python, since a label can become a `Text`."""
    storable = {one.text for one in _in_python(SOURCES) if _has_words(one.text) and not (one.context or one.plural)}
    sentences = sorted(storable.union(released_sentences()))
    RELEASED_SENTENCES.write_text(json.dumps(sentences, indent=0, ensure_ascii=False) + "\n", "utf-8")


def update(path: Path, messages: list[Message]) -> None:
    """Rewrites a .po file to hold just these messages, with the translations it has, and compiles it."""
    old = polib.pofile(path) if path.exists() else polib.POFile()
    known = {(entry.msgid, entry.msgctxt or ""): entry for entry in old if not entry.obsolete}
    new = polib.POFile(wrapwidth=0)
    new.header = old.header
    new.metadata = {
        "Language": path.parent.parent.name,
        "Content-Type": "text/plain; charset=UTF-8",
        "Plural-Forms": "nplurals=2; plural=(n != 1);",
    } | old.metadata
    for text, context, plural in messages:
        entry = known.get((text, context))
        if entry is None or entry.msgid_plural != plural:
            forms = {0: "", 1: ""} if plural else {}
            entry = polib.POEntry(msgid=text, msgctxt=context or None, msgid_plural=plural, msgstr_plural=forms)
        new.append(entry)
    path.parent.mkdir(parents=True, exist_ok=True)
    new.save(str(path), newline="\n")
    new.save_as_mofile(str(path.with_suffix(".mo")))


def _has_words(text: str) -> bool:
    return any(letter.isalpha() for letter in re.sub(r"\{[^}]*\}", "", text))


def _name(node: ast.expr) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _text_classes(nodes: list[ast.Call | ast.ClassDef]) -> set[str]:
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    names = set(_TEXT_CLASSES)
    while more := {node.name for node in classes if names.intersection(map(_name, node.bases))} - names:
        names |= more
    return names


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _in_python(sources: list[Path]) -> list[Message]:
    trees = [ast.parse(path.read_bytes(), path) for source in sources for path in sorted(source.rglob("*.py"))]
    nodes = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call | ast.ClassDef)]
    arguments = _ARGUMENTS | dict.fromkeys(_text_classes(nodes), _SINGULAR)
    return [message for node in nodes if isinstance(node, ast.Call) for message in _in_call(node, arguments)]


def _in_call(call: ast.Call, arguments: dict[str, tuple[str, ...]]) -> Iterator[Message]:
    roles = arguments.get(_name(call.func), ())
    given = {role: _literals(node) for role, node in zip(roles, call.args, strict=False)}
    for text in given.pop("text", []):
        yield Message(text, **{role: values[0] for role, values in given.items() if values})


def _in_template(path: Path) -> Iterator[Message]:
    for function, literals in _TEMPLATE_CALL.findall(templatize(path.read_text("utf-8"), origin=str(path))):
        given = dict(zip(_ARGUMENTS[function], ast.literal_eval(f"[{literals}]"), strict=False))
        if function == "_":  # Django doubles the percent signs of a template's `_("...")` when it looks it up.
            given["text"] = given["text"].replace("%", "%%")
        yield Message(**given)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--language", help="a language to add, such as sv")
    parser.add_argument("--plugin", type=Path, help="another plugin's package, whose own locale folder is updated")
    options = parser.parse_args(argv)
    messages, locale = (extract([options.plugin]), options.plugin / "locale") if options.plugin else (wanted(), LOCALE)
    languages = {path.name for path in locale.glob("*") if path.is_dir()} | {options.language} - {None}
    for language in sorted(languages):
        path = locale / language / "LC_MESSAGES" / "django.po"
        update(path, messages)
        left = sum(not entry.translated() for entry in polib.pofile(path))
        print(f"{path}: {len(messages)} strings, {left} to translate")


if __name__ == "__main__":
    main()
