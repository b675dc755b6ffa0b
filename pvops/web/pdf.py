"""A small builder of A4 documents. Whatever it is given is set as plain text, never read as markup.

document = Document("Statement", subtitle="June 2025")
document.heading("Production")
document.facts([("Measured", kwh(812))])
return document.response("statement.pdf")
"""

import math
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import fontpkg_noto_sans
from django.http import HttpResponse
from django.utils.formats import date_format
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from fpdf import FPDF
from fpdf.enums import MethodReturnValue, XPos, YPos

from pvops.text import Text
from pvops.web.text import DASH, number, say

FONT = fontpkg_noto_sans.ROOT / "files" / "NotoSans[wdth,wght].ttf"
INK, MUTED, ACCENT, RULE, SUNKEN = (24, 37, 40), (86, 100, 103), (15, 97, 109), (215, 212, 203), (239, 237, 231)
SERIES = ((0, 114, 178), (217, 142, 0), (0, 158, 115), (204, 121, 167))
MARGIN, LINE, PADDING = 18, 4.8, 1.1  # mm
STAND_INS = {"\t": " ", "→": "->", "≤": "<=", "≥": ">=", "≈": "~"}
MOST_LABELS = 12


class _Pages(FPDF):
    footnote = ""

    def footer(self) -> None:
        self.set_y(-13)
        self.set_font_size(8)
        self.set_text_color(*MUTED)
        self.cell(self.epw - 15, LINE, self.footnote)
        self.cell(15, LINE, str(self.page_no()), align="R")


class Document:
    """Values may be strings, `Text`, dates or None, which is shown as a dash."""

    def __init__(self, title: object, *, subtitle: object = "", created: datetime | None = None) -> None:
        """With `created`, the same content always gives the same bytes."""
        self._pdf = pdf = _Pages(format="A4")
        pdf.alias_nb_pages("")  # or a user's "{nb}" would become the page count
        pdf.add_font("text", fname=FONT)
        pdf.set_font("text", size=9.5)
        font: Any = pdf.current_font
        self._drawable = font.cmap
        pdf.set_margins(MARGIN, MARGIN)
        pdf.set_auto_page_break(True, MARGIN)
        if created:
            pdf.set_creation_date(created)
        one_line = " ".join(self._plain(title).split())
        pdf.set_title(one_line)
        pdf.footnote = one_line[:90]
        pdf.add_page()
        self._write(title, size=20, colour=ACCENT, line=9)
        if subtitle:
            self._write(subtitle, size=11, colour=MUTED, line=6)
        pdf.ln(3)

    def heading(self, text: object) -> None:
        self._make_room(30)
        self._pdf.ln(3)
        self._write(text, size=13, colour=ACCENT, line=7)
        self._pdf.ln(1)

    def paragraph(self, text: object, *, muted: bool = False) -> None:
        self._write(text, size=9.5, colour=MUTED if muted else INK, line=LINE)
        self._pdf.ln(2)

    def facts(self, pairs: Iterable[tuple[object, object]]) -> None:
        """Labels on the left, and their values on the right."""
        widths = [self._pdf.epw * 0.32, self._pdf.epw * 0.68]
        for pair in pairs:
            self._row(pair, widths, colours=(MUTED, INK))
        self._pdf.ln(3)

    def table(
        self,
        head: Sequence[object],
        rows: Iterable[Sequence[object]],
        *,
        widths: Sequence[float] | None = None,
        numeric: Collection[int] = (),
    ) -> None:
        """`widths` are relative, and `numeric` lists the columns to set flush right. The head is on every page."""
        shares = widths or [1] * len(head)
        sizes = [self._pdf.epw * share / sum(shares) for share in shares]
        self._make_room(4 * LINE)
        self._row(head, sizes, numeric, shaded=True)
        for row in rows:
            self._row(row, sizes, numeric, head=head)
        self._pdf.ln(3)

    def chart(self, labels: Sequence[object], series: Mapping[Any, Sequence[Any]], *, unit: str = "") -> None:
        """Bars side by side for each label. A missing value (None or NaN) has a dash in place of its bar."""
        pdf, height = self._pdf, 45
        columns = [[math.nan if value is None else float(value) for value in values] for values in series.values()]
        known = [value for values in columns for value in values if math.isfinite(value)]
        if not known:
            self.paragraph(_("There are no figures to draw."), muted=True)
            return
        self._make_room(height + 20)
        ticks = _ticks(min(0, *known), max(0, *known))
        left, top = MARGIN + 16, pdf.get_y() + 9
        slot = (pdf.epw - 16) / len(labels)

        def level(value: float) -> float:
            return top + height * (ticks[-1] - value) / (ticks[-1] - ticks[0])

        self._style(7.5, MUTED)
        self._legend(series, unit, left, top - 5)
        pdf.set_draw_color(*RULE)
        for tick in ticks:
            pdf.line(left, level(tick), MARGIN + pdf.epw, level(tick))
            self._label(number(tick), left - 2, level(tick) + 1, anchor=1)
        bar = slot * 0.8 / len(columns)
        for at, label in enumerate(labels):
            if at % math.ceil(len(labels) / MOST_LABELS) == 0:
                self._label(label, left + slot * (at + 0.5), top + height + 4, anchor=0.5)
            for which, values in enumerate(columns):
                x = left + slot * (at + 0.1) + bar * which
                if math.isfinite(value := values[at]):
                    pdf.set_fill_color(*SERIES[which % len(SERIES)])
                    pdf.rect(x, level(max(value, 0)), bar, abs(level(value) - level(0)), style="F")
                else:
                    self._label(DASH, x + bar / 2, level(0) - 1, anchor=0.5)
        pdf.set_y(top + height + 9)

    def render(self) -> bytes:
        return bytes(self._pdf.output())

    def response(self, filename: str) -> HttpResponse:
        return pdf_response(self.render(), filename)

    def _plain(self, value: object) -> str:
        if isinstance(value, date):
            value = date_format(value, "DATETIME_FORMAT" if isinstance(value, datetime) else "DATE_FORMAT")
        text = say(value) if isinstance(value, Text) else DASH if value is None else str(value)
        return "".join(map(self._letter, unicodedata.normalize("NFC", "\n".join(text.splitlines()))))

    def _letter(self, letter: str) -> str:
        if letter != "\n" and letter not in STAND_INS and unicodedata.category(letter) in ("Cc", "Cf"):
            return ""
        if letter == "\n" or ord(letter) in self._drawable:
            return letter
        # The font would drop it without a trace.
        return STAND_INS.get(letter, f"[U+{ord(letter):04X}]")

    def _style(self, size: float, colour: tuple[int, int, int]) -> None:
        self._pdf.set_font_size(size)
        self._pdf.set_text_color(*colour)

    def _write(self, text: object, *, size: float, colour: tuple[int, int, int], line: float) -> None:
        self._style(size, colour)
        self._pdf.multi_cell(0, line, self._plain(text), align="L", new_x=XPos.LMARGIN, new_y=YPos.NEXT)

    def _make_room(self, height: float) -> None:
        if self._pdf.will_page_break(height):
            self._pdf.add_page()

    def _row(
        self,
        cells: Sequence[object],
        widths: Sequence[float],
        numeric: Collection[int] = (),
        *,
        head: Sequence[object] = (),
        shaded: bool = False,
        colours: Sequence[tuple[int, int, int]] = (),
    ) -> None:
        # Line by line, since fpdf2's own tables refuse a row that is taller than a page.
        pdf = self._pdf
        self._style(9, INK)
        wrapped: list[Any] = [
            pdf.multi_cell(width, LINE, self._plain(cell), align="L", dry_run=True, output=MethodReturnValue.LINES)
            for cell, width in zip(cells, widths, strict=True)
        ]
        count = max(1, *map(len, wrapped))
        if shaded:
            pdf.set_fill_color(*SUNKEN)
            pdf.rect(MARGIN, pdf.get_y(), pdf.epw, count * LINE + 2 * PADDING, style="F")
        pdf.ln(PADDING)
        for line in range(count):
            if not shaded and pdf.will_page_break(LINE * (min(count, 6) if line == 0 else 1)):
                pdf.add_page()
                if head:
                    self._row(head, widths, numeric, shaded=True)
            for at, (lines, width) in enumerate(zip(wrapped, widths, strict=True)):
                self._style(9, colours[at] if colours else INK)
                pdf.cell(width, LINE, lines[line] if line < len(lines) else "", align="R" if at in numeric else "L")
            pdf.ln(LINE)
        pdf.ln(PADDING)
        pdf.set_draw_color(*RULE)
        pdf.line(MARGIN, pdf.get_y(), MARGIN + pdf.epw, pdf.get_y())

    def _label(self, value: object, x: float, y: float, anchor: float = 0) -> float:
        text = self._plain(value).replace("\n", " ")
        width = self._pdf.get_string_width(text)
        self._pdf.text(x - width * anchor, y, text)
        return width

    def _legend(self, names: Iterable[object], unit: str, x: float, y: float) -> None:
        self._label(unit, x - 2, y, anchor=1)
        for which, name in enumerate(names):
            self._pdf.set_fill_color(*SERIES[which % len(SERIES)])
            self._pdf.rect(x, y - 2.2, 2.5, 2.5, style="F")
            x += self._label(name, x + 4, y) + 9


def pdf_response(content: bytes, filename: str) -> HttpResponse:
    disposition = content_disposition_header(True, " ".join(filename.split())) or "attachment"
    return HttpResponse(content, content_type="application/pdf", headers={"Content-Disposition": disposition})


def _ticks(low: float, high: float) -> list[float]:
    span = (high - low) or 1
    power = 10.0 ** math.floor(math.log10(span / 5))
    step = next(size * power for size in (1, 2, 5, 10) if span / (size * power) <= 5)
    first = math.floor(low / step)
    return [at * step for at in range(first, max(math.ceil(high / step), first + 1) + 1)]
