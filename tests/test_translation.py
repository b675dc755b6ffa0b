"""The catalogues are complete and current. When one of these fails, run `make messages` and see docs/translation.md."""

import json
import re
import sqlite3
from contextlib import closing
from datetime import date
from html.parser import HTMLParser
from pathlib import Path

import polib
import pytest
from django import forms
from django.conf import settings
from django.template.base import Lexer, TokenType
from django.utils import translation

from pvops.settings.catalogues import plugin_catalogues
from pvops.text import Text
from pvops.web.forms import Form
from pvops.web.text import say
from tests.upgrade.snapshots import formats, unpack
from tools import messages
from tools.messages import Message

PLACEHOLDER = re.compile(r"\{[^}]*\}|%\(\w+\)\w|%[sd%]|</?\w+")
# Names and units that are the same in every language.
UNIVERSAL = {"pvops", "API", "CSV", "JSON", "PDF", "kW", "kWh", "kWp"}


@pytest.fixture(scope="module", params=[code for code, _ in settings.LANGUAGES if code != "en"])
def catalogue(request):
    return polib.pofile(messages.LOCALE / translation.to_locale(request.param) / "LC_MESSAGES" / "django.po")


def test_every_string_is_translated(catalogue):
    done = {Message(entry.msgid, entry.msgctxt or "", entry.msgid_plural) for entry in catalogue.translated_entries()}
    missing = [message.text for message in messages.wanted() if message not in done]
    assert not missing, "Missing, empty or fuzzy. Run `make messages`, and translate:\n" + "\n".join(missing)


def test_translations_keep_their_placeholders(catalogue):
    def pairs(entry):
        if entry.msgid_plural:
            return [(entry.msgid_plural if n else entry.msgid, form) for n, form in entry.msgstr_plural.items()]
        return [(entry.msgid, entry.msgstr)]

    wrong = [
        f"{english} -> {translated}"
        for entry in catalogue.translated_entries()
        for english, translated in pairs(entry)
        if set(PLACEHOLDER.findall(english)) != set(PLACEHOLDER.findall(translated))
    ]
    assert not wrong, "Placeholders differ:\n" + "\n".join(wrong)


def test_the_compiled_catalogue_is_current(catalogue):
    compiled = Path(catalogue.fpath).with_suffix(".mo")
    current = compiled.read_bytes() == catalogue.to_binary()
    assert current, f"{compiled} is stale. Run `make messages`."


class Visible(HTMLParser):
    """Collects the text that a page shows or reads out, apart from code."""

    def __init__(self):
        super().__init__()
        self.texts, self.in_code = [], 0

    def handle_starttag(self, tag, attrs):
        self.in_code += tag in ("script", "style", "code", "pre")
        self.texts += [
            value for name, value in attrs if value and name in ("alt", "title", "aria-label", "placeholder")
        ]

    def handle_endtag(self, tag):
        self.in_code -= tag in ("script", "style", "code", "pre")

    def handle_data(self, data):
        if not self.in_code:
            self.texts.append(data)


def unmarked(template):
    template = re.sub(
        r"\{% (blocktranslate|comment|block \w*class)\b.*?\{% end(\1|block) %\}", " ", template, flags=re.S
    )
    page = Visible()
    page.feed(" ".join(token.contents for token in Lexer(template).tokenize() if token.token_type == TokenType.TEXT))
    page.close()
    return [" ".join(text.split()) for text in page.texts if set(re.findall(r"[A-Za-z]{2,}", text)) - UNIVERSAL]


def test_all_visible_text_in_templates_is_marked():
    found = [
        f"{path.relative_to(messages.ROOT)}: {text}"
        for path in messages.templates(messages.SOURCES)
        for text in unmarked(path.read_text("utf-8"))
    ]
    assert not found, "Not marked for translation:\n" + "\n".join(found)


def test_unmarked_text_is_noticed():
    page = '<p title="Hint">{% translate "Fine" %} {{ n }} kWh</p><b>Forgotten</b><code>pvops serve</code>'
    assert unmarked(page) == ["Hint", "Forgotten"]


def test_extraction_finds_each_way_of_marking(tmp_path):
    (tmp_path / "plugin.py").write_text(
        "class Odd(InputError): ...\n"
        "Odd('Odd {n}', n=1); Text('Up' if up else 'Down'); Text('{a}: {b}'); print('No')\n"
        "ngettext('%d day', '%d days', n); pgettext('month', 'May')\n"
    )
    (tmp_path / "templates").mkdir()
    (tmp_path / "templates" / "page.html").write_text(
        '{% translate "5 % off" %}{% blocktranslate %}Hi {{ name }}{% endblocktranslate %}{% tag a=_("Go") %}'
    )
    assert set(messages.extract([tmp_path])) == {
        *map(Message, ["Odd {n}", "Up", "Down", "5 %% off", "Hi %(name)s", "Go"]),
        Message("%d day", plural="%d days"),
        Message("May", context="month"),
    }


def test_a_released_sentence_keeps_its_translation_when_it_is_reworded(tmp_path, monkeypatch):
    source, released = tmp_path / "detector.py", tmp_path / "released.json"
    released.write_text("[]")
    for name, value in {"SOURCES": [tmp_path], "LOCALE": tmp_path, "RELEASED_SENTENCES": released}.items():
        monkeypatch.setattr(messages, name, value)
    source.write_text("Text('It is dead.'); gettext_lazy('Dead')")
    messages.record_release()
    source.write_text("Text('It is dead.'); gettext_lazy('Dead'); Text('Never released')")
    messages.main(["--language", "nb"])
    path = tmp_path / "nb/LC_MESSAGES/django.po"
    path.write_text(re.sub(r'msgid "(.+)"\nmsgstr ""', r'msgid "\1"\nmsgstr "nb: \1"', path.read_text()))

    source.write_text("Text('It has stopped.')")
    messages.record_release()
    messages.main([])
    compiled = {entry.msgid: entry.msgstr for entry in polib.mofile(str(path.with_suffix(".mo")))}
    assert compiled == {"It is dead.": "nb: It is dead.", "Dead": "nb: Dead"}


@pytest.mark.parametrize("stored", formats(), ids=lambda folder: folder.name)
def test_every_sentence_in_a_stored_data_folder_is_translated(stored, tmp_path, catalogue):
    unpack(stored, tmp_path)
    with closing(sqlite3.connect(tmp_path / "pvops.sqlite3")) as database:
        quoted = set(re.findall(r'"template": ("(?:[^"\\]|\\.)*")', "\n".join(database.iterdump())))
    templates = {json.loads(one.replace("''", "'")) for one in quoted}
    worded = {one for one in templates if re.search("[a-z]", PLACEHOLDER.sub("", one))}
    assert len(worded) > 20
    assert worded - {entry.msgid for entry in catalogue.translated_entries()} == set()


def test_a_sentence_is_norwegian_with_local_numbers_and_dates():
    sentence = Text.join(Text("Since {day}", day=date(2026, 12, 21)), Text("About {kwp:,.2f} kWp.", kwp=1234.5))
    with translation.override("nb"):
        assert say(sentence) == "Siden 21. desember 2026 Omtrent 1\N{NO-BREAK SPACE}234,50 kWp."


@pytest.mark.parametrize("language", ["en", "nb"])
def test_forms_accept_norwegian_numbers_and_dates(language):
    class Sample(Form):
        size = forms.FloatField()
        day = forms.DateField()

    with translation.override(language):
        form = Sample({"size": "9,6", "day": "21.12.2026"})
        assert form.is_valid(), form.errors
    assert (form.cleaned_data["size"], form.cleaned_data["day"]) == (9.6, date(2026, 12, 21))


def test_a_plugin_ships_its_own_catalogue(tmp_path, monkeypatch, settings):
    package, listing = tmp_path / "pvops_hail", tmp_path / "pvops_hail-1.dist-info"
    package.mkdir()
    listing.mkdir()
    (package / "__init__.py").write_text("raise SystemExit(Text('Hail is coming'))")
    (listing / "METADATA").write_text("Name: pvops-hail\nVersion: 1\n")
    (listing / "entry_points.txt").write_text("[pvops]\nhail = pvops_hail\n")
    path, found = package / "locale" / "nb" / "LC_MESSAGES" / "django.po", messages.extract([package])
    messages.update(path, found)
    path.write_text(path.read_text().replace('coming"\nmsgstr ""', 'coming"\nmsgstr "Det kommer hagl"'))
    messages.update(path, found)

    monkeypatch.syspath_prepend(tmp_path)
    settings.LOCALE_PATHS = plugin_catalogues()
    with translation.override("nb"):
        assert say(Text("Hail is coming")) == "Det kommer hagl"
