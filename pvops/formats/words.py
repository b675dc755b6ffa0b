"""The words of headings in English, Norwegian, Swedish, Danish, Finnish, German and Dutch.

Patterns are searched in folded text: lower case, no accents, single spaces for punctuation.
"""

import re
from enum import Enum, auto

from pvops.solar.series import Quantity


class Role(Enum):
    """A column that describes its row, rather than holding readings."""

    START = auto()
    END = auto()
    TIME = auto()
    YEAR = auto()
    MONTH = auto()
    DAY = auto()
    HOUR = auto()
    MINUTE = auto()
    ZONE = auto()
    RESOLUTION = auto()
    REGISTERED = auto()
    UNIT = auto()
    CURRENCY = auto()
    QUALITY = auto()
    LABEL = auto()
    DEVICE = auto()
    METER = auto()
    SITE = auto()


_WHEN = (
    r"date|time|timestamp|stamp|dato|datum|tid|tidspunkt|tidpunkt|tidsstempel|zeit|zeitpunkt|zeitstempel|uhrzeit"
    r"|aika|aikaleima|ajankohta|pvm|paivamaara|tijd|period|periode|interval|intervall|zeitraum|klokkeslett"
)
_FILLER = rf"(?:{_WHEN}|of|delivery|utc|local|lokal|cet|cest|eet|gmt|at|\d++)"
_BEFORE, _AFTER = rf"({_FILLER} ?){{0,4}}", rf"( ?{_FILLER}){{0,4}}"

ROLES = {
    role: re.compile(pattern)
    for role, pattern in {
        Role.ZONE: r"^(time ?zone|tids?s?[sz]one?|zeitzone|aikavyohyke|tz)$",
        Role.REGISTERED: r"^regist\w+( (time|at|date))?$",
        Role.RESOLUTION: r"^(resolution|resoluutio|opplosning|oplosning|upplosning|auflosung)$",
        Role.UNIT: r"(^| )(units?|enhet|enhed|maleenhe[dt]|eining|einheit|eenheid|yksikko\w*)( of measure\w*| type)?$",
        Role.CURRENCY: r"^(currency|valuta|wahrung|valuutta)$",
        Role.QUALITY: r"(^| )(quality|kvalitet|laatu|qualitat|status)$",
        Role.METER: r"^(meter(ing)? ?point|male ?punkts?|maale ?punkts?|matpunkts?|mittauspiste\w*|gsrn|ean|mpid"
        r"|anlaggnings ?id|zahlpunkt\w*|kayttopaikka\w*)( ?(id|tunnus|nr|nummer|number))?$",
        Role.SITE: r"^((plant|site|station|system|meter)( ?(name|id))?|stasjon|havaintoasema|observation station)$",
        Role.DEVICE: r"^(inverter|device|wechselrichter|vekselretter|vaxelriktare|invertteri|gerat)"
        r"( ?(sn|name|id|serial( number)?))?$|^(manage ?object|sn|serial( number)?|component)$",
        Role.LABEL: r"^(malena[vm]n|entity id|statistic id|indicator|direction|retning|riktning|richtung|suunta)$",
        Role.START: rf"^{_BEFORE}(start\w*|from|fra|fran|fom|von|ab|begin\w*|alku\w*|van){_AFTER}$",
        Role.END: rf"^{_BEFORE}(end|ende|ending|to|til|till|tom|bis|until|slutt?|stop|loppu){_AFTER}$|^hour end",
        Role.YEAR: r"^(year|yyyy|ar|aar|vuosi|jahr|jaar)$",
        Role.MONTH: r"^(month|maned|manad|kk|kuukausi|monat|maand|m)$",
        Role.DAY: r"^(day|dag|dygn|dogn|pv|paiva|tag|d)$",
        Role.HOUR: r"^(hours?|hr|timme|timer|tunti|stunde|uur|klo?)$",
        Role.MINUTE: r"^(minutes?|minutt?|minuutti)$",
        Role.TIME: rf"\b({_WHEN}|datetime|datotid|mtu|last changed|last updated|ts|epoch|aikavali)\b"
        r"|\b(dd mm|mm dd|yyyy mm)\b",
    }.items()
}

# Readings that look like one of the quantities and are something else.
OTHER_THINGS = re.compile(
    r"batter|\bakku\b|charg|\blad(e|ing|ning|dning|ung)|entlad|storage|speicher|\bsoc\b|absorb"
    r"|\b(self|own|eigen|egen|oma)(?! ?(produ|gener|erzeug|tuot))|autark|autonom"
    r"|direct(ly)? (consum|use)|direkt ?ver|consumed directly|direkte (forbru|bruk)"
    r"|expect|forecast|theor|anticip|estimat|prognos|forv[ae]nt|erwart|\bsoll|target|budget|simul"
    r"|specific|spe[zsc]ifi|\b(per|pro) kwp|normali[sz]|\bratio\b|factor|reactive|reaktiv|blind|apparent|schein"
    r"|\bpeak|\bmax|\bmaks|\bmin\b(?<!\d min)|minim|hoyeste|laveste|\bylin\b|\balin\b"
    r"|capacity|\brated|nominal|\binstall(ed|ert)|limit|\bloss|revenue|income|profit|\bcost|kost(nad|en)|saving|\bco2"
    r"|\bdew|dugg|dagg?punkt|kaste|\bgust|kast\b|puuska|[wv]ind ?(direction|richtung|retning|riktning)|suunta"
    r"|reflect|heijast|long ?wave|langbolg|\buv\b|internal|heat ?sink|\bsoil|insulation|line voltage|\bground\b|\bbus\b"
    r"|previous|last year|yesterday|vorjahr|\bnet(to)?$"
)

_BATTERY = r"(?:\w*batter\w*|\bbatt?\b|\bakku\w*|\bakun|\baccu\b|storage|\w*speicher\b|powerwall|\bb?ess\b)"
BATTERY = re.compile(_BATTERY)
# The first that fits counts: "discharge" holds "charge", and so does "state of charge".
BATTERY_READINGS = {
    quantity: re.compile(pattern)
    for quantity, pattern in {
        Quantity.BATTERY_SOC: r"\bsoc\b|state of (charge|energy)"
        r"|lad(e|nings?|dnings?) ?(zustand|stand|niva|tilstand|status)"
        rf"|laadtoestand|varaus(taso|tila)|(charge|{_BATTERY}) ?(level|niva|percent\w*)|^{_BATTERY}$",
        Quantity.BATTERY_DISCHARGE: r"dis ?charg|entlad|\b(u[trd]|af)lad|ontla[ad]|purk[ua]|purettu"
        rf"|\b(from|fran?|aus|vom|uit) (the |der |dem )?{_BATTERY}|{_BATTERY} (to|till?|out)\b",
        Quantity.BATTERY_CHARGE: r"charg(e|ed|ing)\b|lad(ung|e[nt]|d?ning|ing|dat)\b|\blade|lataus|ladattu"
        rf"|\b(to|into|in|till?|zur|zum|naar) (the |die |den )?{_BATTERY}|{_BATTERY} in\b",
    }.items()
}
NOT_THE_HOME_BATTERY = re.compile(
    r"\b(ev|car|vehicle|auto|e?l?bil\w*|fahrzeug|wallbox|charger|lader|phone|sensor battery|soh|health|cycles?|time)\b"
    r"|\b(max|min\b(?<!\d min)|maks|limit|target|rated|nominal|capacity|remaining|available|reserve|set|forecast|cost)"
)
ONE_FLOW = re.compile(  # one of several ways into or out of a battery, or one of several batteries
    rf"\w (to|till?) {_BATTERY}|{_BATTERY} ((to|till?) |\d\b)|\b(grid|pv|solar|ac)\b"
)
INVERTER_SIDE = re.compile(r"\binv|wechselrichter|vekselretter|vaxelriktare|\b[ep]? ?ac\b|output")

ENERGIES = {
    quantity: re.compile(pattern)
    for quantity, pattern in {
        Quantity.EXPORT: r"e[xk]s?port\w*|feed ?in|fed (in|to)\w*|(to|into) (the )?grid|grid feed|\w*einspeis\w*"
        r"|eingespeist|ins netz|in[nd]?mat\w*|(till?|ut pa) (el)?n[ae]t\w*|\bsol[dg]t?\b|\bsell\w*|\bsal[dg]\b"
        r"|overs[kc]\w*"
        r"|uberschuss|surplus|myynti|myyty|verkkoon\w*|teruglever\w*|returned|inject\w*|\b2 8 \d",
        Quantity.IMPORT: r"import\w*|purchas\w*|from (the )?grid|\w*bezug\w*|bezogen|vom netz|fran? (el)?n[ae]t\w*"
        r"|\but?tak\b|uttag"
        r"|\bkj?o[pb]t?\b|bought|\bbuy\w*|\bosto\w*|ostettu|verkosta\w*|grid (consum|us|suppl)\w*|afname|\b1 8 \d",
        Quantity.CONSUMPTION: r"^(home|house|household|hus|haus)$"
        r"|consum\w*|\w*forbru[kg]\w*|\w*verbrauch\w*|\w*kulutus|verbruik|\bload\b|\busage\b"
        r"|\bused\b|\w*anvandning",
        Quantity.PRODUCTION: r"\w*produ[ck]\w*|produsert|yield\w*|generat\w*|gener[ae]r\w*|\w*ertrag\w*|\w*erzeug\w*"
        r"|\w*tuot(an|t|et)\w*"
        r"|opbrengst|opwek\w*|\bpv\b|solar\w*|\bsol(cell|energi|strom|el|kraft)\w*|aurinko\w*|photovolt\w*"
        r"|\b[ep] ?ac\b|\be ?(day|today|total)\b"
        r"|u[td]bytte|\binv(erter)?(?![a-z])|wechselrichter|vekselretter|vaxelriktare|\bac (power|energy|output)"
        r"|output",
    }.items()
}
BARE_TEMPERATURE = re.compile(r"^(temp|temperature?|lampotila)( (keskiarvo|mean|avg))?$")
_SUN = r"irradia|radiation|strahlung|straling|stralning|sateily|insolation|pyranometer"
WEATHER = {
    quantity: re.compile(pattern)
    for quantity, pattern in {
        Quantity.POA_GLOBAL: rf"\bpoa\b|\bgti\b|^g i$|plane of array|(tilted|in ?plane|module?\w*) ({_SUN})",
        Quantity.DNI: r"\bdni\b|direct normal|beam normal",
        Quantity.DHI: r"\bdhi\b|diffus|hajasateily",
        Quantity.GHI: rf"\bghi\b|^g h$|^(?!.*(dire[ck]t|suora|terrestrial)).*({_SUN})",
        Quantity.TEMP_MODULE: r"(modul|panel|cell).*(temp|lampo)|temp\w* (modul|panel|cell)|\bt ?mod",
        Quantity.TEMP_AIR: r"(\bair|ambient|outdoor|outside|luft|\bu[td]e|aussen|umgebung|ilman|ulko).*(temp|lampo)"
        r"|^(middel|medel|mean|average) ?temp|temp\w* (air|amb|2 ?m)|\bt ?(amb|2m)|keskilampo"
        rf"|{BARE_TEMPERATURE.pattern}",
        Quantity.WIND_SPEED: r"wind ?(speed|gesch|snel)|^[wv]ind$|vind ?(hast|styrke)|middelvind|tuulen ?nopeus"
        r"|keskituul|^ws ?10",
        Quantity.SNOW_DEPTH: r"snow ?depth|sn[oe] ?(dybde|djup)|schneehohe|lumen ?syvyys",
        Quantity.SNOWFALL: r"snow ?fall|sn[oe]fall|nysno|neuschnee|new snow",
        Quantity.PRECIPITATION: r"^(precipitation|rain(fall)?|nedbor|nederbord|niederschlag)( (amount|sum|total))?$",
    }.items()
}
PRICE = re.compile(r"price|pris|preis|hinta|prijs|\bspot")
AREA = re.compile(r"(?<![a-z])(no[1-5]|se[1-4]|dk[12]|fi)(?![a-z\d])")
VOLTAGE = re.compile(r"volt|spenning|spanning|spaending|spannung|jannite|\b[uv] ?(ac|dc|pv)(?![a-z]{3})")
CURRENT = re.compile(r"current|\bstrom\b|virta|\bi ?(dc|pv)")
DC_SIDE = re.compile(r"\b[a-z]?dc(?![a-z])|mppt?|string|streng|strang|\binput|\b[uvip]?pv ?\d|\b[uvip]pv\b")
DC_INPUT = re.compile(r"(?:pv|dc|mppt?|string|streng|strang|input|voltage|current) ?(\d+)\b")
INVERTER = re.compile(
    r"(?<![a-z])(?:inv(?:erter)?|wr|wechselrichter|vekselretter|växelriktare)[ _#-]?\d+", re.IGNORECASE
)
PHASE = re.compile(r"\b(l[123]|(phase|fase) ?[abc123rst])\b")
TARIFF = re.compile(r"tarif+\w* ?\d*|\b(t[1-4]|ht|nt|high|low|night|natt?)\b|\b[12] 8 [12]\b")

POWER = re.compile(r"power|\w*effekt|\w*leistung|\w*teho\b|vermogen|\bp ?ac\b")
ENERGY = re.compile(r"\w*energ\w*|\w*yield|\w*ertrag|\be ?ac\b")
COUNTER = re.compile(
    r"counter|[ck]umul\w*|a[ck]+umul\w*|life ?time|meter reading|\w*(zahler|maler|meter)stand|\w*stallning"
    r"|malerstilling"
    r"|\w*lukema|\bregister\b|\bindex\b"
)
TOTAL = re.compile(r"total\w*|gesamt\w*|\bsum\b|yhteensa|totaal|annual|monthly|\byear\w*|\bmonth\b")
TODAY = re.compile(
    r"today( s)?|daily|\b(this |e)?day\b|\btages\w*|heute|\bi ?dag\b|\bdag(ens|lig|s\w+)|tanaan|paivan|vandaag"
)
# Words that say nothing about which part of a system a column is for.
PLAIN = re.compile(
    r"\b(value|values|verdi|varde|vaerdi|wert|arvo|waarde|volume?|volym|maengde|mengde|mangd|menge|maara|amount|quantity|qty"
    r"|state|reading|column \d+|ac|active|aktiv|mean|avg|average|analog|system|plant|site|anlage|anlegg|meter|sensor"
    r"|current"
    r"|electricity|strom|el|of|per|pro|the|in|out|e|p|\d+ ?min\w*|hourly|interval|15|60|gross|brutto|measured|actual)\b"
)
TOTAL_ROW = re.compile(
    r"^(grand |sub ?)?(total\w*|sum\w*|gesamt\w*|yhteensa|i ?alt|totaal|average|avg|mean|(gjennom|gennem|genom)?snitt?"
    r"|medel\w*|middel\w*|mittel\w*|durchschnitt|keskiarvo|min(imum)?|ma(x|ks)(imum)?|expected\w*)\b"
)
NO_VALUE = re.compile(r"^(missing|mangler|manglende|saknas|puuttuu|fehlt|not available|invalid|a02)$")
GRID_METER = re.compile(r"malepunkt|matpunkt|metering point|mittauspiste|anlaggnings ?id|zahlpunkt|elhub|plusskunde")
