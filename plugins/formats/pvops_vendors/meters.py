"""Grid meters, which see only what crosses the property's boundary."""

from pvops.sdk.formats import Column, Format, Quantity

IMPORT, EXPORT = Column(quantity=Quantity.IMPORT), Column(quantity=Quantity.EXPORT)

FORMATS = [
    Format(name="Elhub", signature=("^til$", "^målena[vm]n$"), grid_meter=True, usual_timezone="Europe/Oslo"),
    Format(
        name="Elhub, older layout",
        signature=("^til$", r"^kwh \d+ "),
        grid_meter=True,
        usual_timezone="Europe/Oslo",
    ),
    Format(
        name="Market message",
        signature=("^direction$", "^metering point id$", "^start$"),
        # Directions are seen from the grid. The codes are those of the Danish data hub.
        columns={"^(out|a04):": IMPORT, "^(in|a01):": EXPORT},
        grid_meter=True,
    ),
    Format(name="Fingrid Datahub", signature=("mittauspisteen tunnus", "alkuaika"), grid_meter=True),
    Format(
        name="Eloverblik",
        signature=("^fra.dato$", "^til.dato$", "^mængde$"),
        grid_meter=True,
        date_order="day_first",
        usual_timezone="Europe/Copenhagen",
    ),
    Format(
        name="Swedish grid meter",
        signature=(
            "^datum$",
            "^(produktion|förbrukning) k ?wh$",
            r"\A(?![\s\S]*(uhrzeit|verbrauch|einspeis|export.{0,9}kwh|såld|köpt))",
        ),
        grid_meter=True,
        stamp="start",
        usual_timezone="Europe/Stockholm",
    ),
    Format(name="Tibber", signature=("^from$", "^unitprice$"), columns={"price": Column(skip=True)}, grid_meter=True),
]
