"""Inverter portals and loggers."""

from pvops.sdk.formats import SKIP, Column, Format, Kind, Quantity

PRODUCTION = Quantity.PRODUCTION

FORMATS = [
    Format(
        name="SMA Sunny Portal",
        signature=("^system id;", "^(local export date|export utc date);"),
        quantity=PRODUCTION,
        stamp="end",
    ),
    Format(
        name="SMA Sunny Explorer",
        signature=(r"tool (se|sbfspot)\b",),
        quantity=PRODUCTION,
        stamp="end",
        counter_at_day_end=True,
    ),
    Format(
        name="SMA inverter web interface",
        signature=(r"metering\.(gridms\.)?totwhout",),
        columns={
            r"^metering\.totwhout": Column(quantity=PRODUCTION, kind=Kind.COUNTER),
            r"^metering\.gridms\.totwhout": Column(quantity=Quantity.EXPORT, kind=Kind.COUNTER),
            r"^metering\.gridms\.totwhin": Column(quantity=Quantity.IMPORT, kind=Kind.COUNTER),
            r"^gridms\.totw\b": Column(quantity=PRODUCTION),
            r"^gridms\.phv\.phs[abc]\b": Column(quantity=Quantity.AC_VOLTAGE),
            r"^dcms\.vol": Column(quantity=Quantity.DC_VOLTAGE),
            r"^dcms\.amp": Column(quantity=Quantity.DC_CURRENT),
            r"^(metering|gridms|dcms|operation|isolation)\.": SKIP,
        },
        stamp="end",
    ),
    Format(
        name="Fronius Solar.web",
        signature=("energie pro wechselrichter|energy per inverter|gesamt erzeugung|gesamtanlage",),
        quantity=PRODUCTION,
    ),
    Format(
        name="SolarEdge",
        signature=("^(measurement )?time$", r"^(inv\d+ [ep]ac|system production|consumption meter [ep] )"),
        quantity=PRODUCTION,
        stamp="start",
    ),
    Format(
        name="SolarEdge API",
        signature=("^(resolution;unit|unit;resolution);[a-z]+;[a-z]+$", "^(date|timestamp)$", "^value$"),
        quantity=PRODUCTION,
        stamp="start",
    ),
    Format(
        name="Enphase",
        signature=("^date/time$", r"^energy produced \(wh\)"),
        stamp="start",
        date_order="month_first",
    ),
    Format(
        name="Solarman",
        signature=("^updated time$", "^time zone$"),
        columns={"^time zone$": SKIP},  # it gives the winter offset all year
        quantity=PRODUCTION,
        counter_at_day_end=True,
    ),
    Format(
        name="Huawei FusionSolar inverter report",
        signature=("manageobject|pv1 input (voltage|current)", "cumulative energy"),
        columns={"^total yield": SKIP},  # counted on the DC side
        quantity=PRODUCTION,
    ),
    Format(
        name="Huawei FusionSolar plant report",
        signature=("statistical (period|time)|total string capacity",),
        quantity=PRODUCTION,
        stamp="start",
        counter_at_day_end=True,
    ),
    Format(name="SolisCloud", signature=(r"today yield ?\(",), quantity=PRODUCTION, counter_at_day_end=True),
    Format(name="Growatt", signature=("eac_?(today|total)",), quantity=PRODUCTION),
    Format(name="GoodWe SEMS", signature=("report date", "indicator"), quantity=PRODUCTION, date_order="day_first"),
    Format(
        name="Home Assistant history",
        signature=("entity_id", "last_(changed|updated)"),
        units=("kWh", "W"),
    ),
    Format(
        name="Home Assistant statistics",
        signature=("statistic_id", r"\bsum\b"),
        columns={r"\b(state|min|max)$": SKIP, r"\bsum$": Column(kind=Kind.COUNTER)},
    ),
]
