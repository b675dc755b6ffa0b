"""Weather services and power exchanges."""

from pvops.sdk.formats import SKIP, Column, Format, Quantity

_CITIES = {"oslo": "NO1", r"kr\.sand": "NO2", r"tr\.heim": "NO3", "tromsø": "NO4", "bergen": "NO5"}

FORMATS = [
    Format(
        name="seklima",
        signature=("norsk normaltid|norwegian mean time",),
        timezone="UTC+01:00",
        stamp="end",
    ),
    Format(
        name="FMI",
        signature=("^(vuosi|year)$", "^(aikavyöhyke|havaintoasema|observation station)$"),
        columns={"suora säteily|direct (solar )?radiation": Column(quantity=Quantity.DNI)},
        stamp="end",
        usual_timezone="Europe/Helsinki",
    ),
    Format(name="SMHI", signature=("^parameternamn;",), stamp="end", timezone="UTC"),
    Format(name="Open-Meteo", signature=("temperature_2m|shortwave_radiation",), stamp="end"),
    Format(name="ENTSO-E", signature=(r"^mtu \(",), columns={"intraday": SKIP}),
    Format(
        name="Nord Pool table",
        signature=("^hours$", "^(sys|se1|oslo)$"),
        columns={
            **{f"^{city}$": Column(quantity=Quantity.PRICE, component=area) for city, area in _CITIES.items()},
            r"^(sys|se\d|no\d|dk\d|fi|ee|lv|lt)$": Column(quantity=Quantity.PRICE, component=r"\1"),
        },
        units=("/MWh",),
        date_order="day_first",
        timezone="Europe/Oslo",
    ),
    Format(
        name="Nord Pool API",
        signature=("deliverystart", "entryperarea"),
        columns={r"^entryperarea\.(.+)": Column(quantity=Quantity.PRICE, component=r"\1")},
        units=("/MWh",),
    ),
    Format(name="hvakosterstrommen", signature=("nok_per_kwh", "time_start"), columns={"^eur_per_kwh": SKIP}),
]
