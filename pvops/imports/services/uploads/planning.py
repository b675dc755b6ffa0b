"""What storing a file would do to its system, and what has to be asked first."""

from dataclasses import dataclass, field, replace
from datetime import datetime

from pvops.formats import FileContents, Question
from pvops.formats.choosing import UNNAMED_INVERTER
from pvops.imports.models import RememberedShape, Upload
from pvops.imports.models.uploads import HOLDS_PRICES
from pvops.imports.services.uploads import doubts, inverters
from pvops.readings.domain import codec
from pvops.readings.services import chunks, overlaps
from pvops.solar.series import Quantity, Series
from pvops.text import InputError, Text


@dataclass
class Plan:
    contents: FileContents
    questions: list[Question]
    notes: list[Text]
    series: list[Series] = field(default_factory=list)
    written: list[str] = field(default_factory=list)  # the file's inverters
    names: dict[str, str] = field(default_factory=dict)  # and what is settled about them
    doubts: list[tuple[str, Text]] = field(default_factory=list)
    replaces: int = 0


def make_plan(upload: Upload, contents: FileContents, remembered: list[RememberedShape]) -> Plan:
    plan = Plan(contents, list(contents.questions), list(contents.notes))
    series = [each for each in contents.series if len(each) and each.quantity is not Quantity.PRICE]
    named = {column["quantity"] for column in contents.columns} - {None}
    asks_about_prices = named == {Quantity.PRICE} and all(question.key != "quantity" for question in plan.questions)
    if asks_about_prices or not (series or plan.questions):
        raise InputError(HOLDS_PRICES.template)
    if plan.questions:
        return plan
    system = upload.system
    if len(series) < len(contents.series):
        plan.notes.append(Text("Prices are not stored with a system's readings, and were left out."))

    known = sorted({inverter.name for inverter in system.inverters.all()})
    said = {written: name for each in remembered for written, name in each.inverters.items()} | upload.inverters
    plan.written = inverters.names_in(series)
    plan.names = inverters.match(plan.written, known, said)
    for name in plan.written:
        if name not in plan.names:
            text = Text("The system has no inverter named “{name}”. Which is it?", name=name)
            if name == UNNAMED_INVERTER:
                text = Text("The file does not name its inverter. Which is it?")
            plan.questions.append(Question("inverters", text, [*known, inverters.ADD, inverters.SKIP], name))
    series = inverters.renamed(series, plan.names, plan.notes)
    series = [replace(each, values=codec.rounded(each.values)) for each in series]

    plan.series, plan.doubts = doubts.without_future(system, series, plan.notes)
    if not plan.series and plan.doubts:
        plan.questions.append(Question("date_order", plan.doubts.pop()[1], ("day_first", "month_first")))
    if not plan.questions:
        plan.doubts += doubts.find(system, plan.series, list(contents.meters))
        _settle_overlaps(upload, plan)
    return plan


def _settle_overlaps(upload: Upload, plan: Plan) -> None:
    totals, details, starts, series = 0, 0, [], []
    for new in plan.series:
        old = overlaps.stored_under(upload.system, new)
        total, detail = overlaps.lost_totals(old, new), overlaps.lost_detail(old, new)
        totals, details = totals + int(total.sum()), details + int(detail.sum())
        starts += old.start[total | detail][:1].tolist()
        kept = new[~chunks.overlapping(new, old[total | detail])] if upload.overlap == Upload.Overlap.KEEP else new
        plan.replaces += int((chunks.overlapping(old, kept) & ~chunks.identical(old, kept)).sum())
        series.append(kept)
    if not starts:
        return
    if upload.overlap == Upload.Overlap.KEEP:
        count = sum(map(len, plan.series)) - sum(map(len, series))
        plan.notes.append(Text("Readings left out, to keep stored ones of another length: {count:,}.", count=count))
        plan.series = [each for each in series if len(each)]
    elif upload.overlap:
        plan.notes.append(Text("Stored readings of another length that are replaced: {n:,}.", n=totals + details))
    else:
        text = Text.join(
            Text("The file covers only part of {count:,} stored totals, whose rest would be lost.", count=totals)
            if totals > 1
            else None,
            Text("The file covers only part of a stored total, whose rest would be lost.") if totals == 1 else None,
            Text("The file's totals would replace more detailed readings ({count:,}).", count=details)
            if details
            else None,
            Text(
                "This begins on {day}. Which should count?",
                day=datetime.fromtimestamp(min(starts), upload.system.zone).date(),
            ),
        )
        plan.questions.append(Question("overlap", text, Upload.Overlap.values))
