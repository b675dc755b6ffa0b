import io
from datetime import UTC, date, datetime

from pypdf import PdfReader

from pvops.text import Text
from pvops.web.pdf import Document


def pages(content):
    return [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]


def test_any_text_comes_out_as_text():
    words = "Blåbær på Tøyen ΔT Ω Київ <b>x</b> **y** {nb} (a\\b) [z](http://x)"
    document = Document(words, subtitle=Text("Made {what}", what="here"))
    document.paragraph(words)
    document.facts([("Missing", None), ("Day", date(2025, 6, 1)), ("Other", "太\x00\u202e!")])
    (text,) = pages(document.render())
    assert text.count(words) == 2  # the paragraph and the foot; the title is wrapped
    assert all(part in text for part in ("Made here", "Missing –", "2025", "[U+592A]!"))


def test_a_long_table_repeats_its_head_and_loses_no_line():
    document = Document("Long")
    tall = "\n".join(f"line-{number}." for number in range(120))
    document.table(["Number", "Words"], [(1, tall), (2, "w" * 400)], numeric=[0])
    texts = pages(document.render())
    assert len(texts) > 2 and all("Number Words" in text for text in texts)
    assert all(f"line-{number}." in "".join(texts) for number in range(120))
    assert "".join(texts).count("w") == 400


def test_a_chart_marks_what_is_missing_and_a_dated_document_is_repeatable():
    def made():
        document = Document("Chart", created=datetime(2025, 7, 1, tzinfo=UTC))
        document.chart(["May", "June"], {"Measured": [None, 812], "Expected": [790, 800]}, unit="kWh")
        document.chart(["May"], {"Measured": [float("nan")]})
        return document.render()

    (text,) = pages(first := made())
    assert all(part in text for part in ("June", "1,000", "–", "Expected", "no figures"))
    assert first == made()
