"""The words of tables in English and the main European languages, and what they name.

Every pattern applies to folded text: lower case, no accents, single spaces.
"""

import re
import unicodedata
from functools import lru_cache

from fmm.demography.surface import RATES

MEASURES = (
    *("deaths", "exposure", "mortality", "births", "fertility", "population"),
    *("immigration", "emigration", "net-migration"),
)
OTHER = "other"  # a quantity that fmm knows and has no use for, such as a percentage
#: Columns of a life table from which death rates follow: the chance of dying, and the survivors.
QX, LX = "qx", "lx"

FEMALE = (
    r"females?|wom[ae]n|girls?|weiblich\w*|frauen|frau|femmes?|feminin[oe]?|filles|mujer(?:es)?"
    r"|femenino|femmin[ae]|donne|mulher(?:es)?|vrouw(?:en)?|kvinn(?:or|er|a|e)|kvinder?|flickor"
    r"|naiset|nainen|tytot|kobiety|zeny|zenske|konur|naised|dones|女性?"
)
MALE = (
    r"males?|m[ae]n|boys?|ma?ennlich\w*|mannlich\w*|mae?nner|mann|hommes?|masculin[oe]?|garcons"
    r"|hombres?|varon(?:es)?|maschio?|uomini|home(?:m|ns|s)|mannen|menn|maend|pojkar|miehet|mies"
    r"|pojat|mezczyzni|muzi|moski|karlar|mehed|男性?"
)
TOTAL = (
    r"totals?|totalt|totale|totaal|all|alle|alla|insgesamt|gesamt|zusammen|summe|sum|summa|ensemble"
    r"|tous|toutes|todos|todas|tutti|tutte|yhteensa|kaikki|i alt|ialt|samtliga|samtals|alls|ogolem"
    r"|razem|celkem|kokku|both|persons|people|ambos|bada|begge|beide|molemmat|総数|男女計|合計"
)
NATION = (
    r"whole country|(?:the )?entire country|koko maa|hela (?:landet|riket)|hele landet|riket"
    r"|national|nationwide|landet|the whole country"
)
UNKNOWN = (
    r"unk|unknown|not (?:stated|specified|known|reported)|unspecified|ns|unbekannt|ohne angabe"
    r"|inconnue?|non declare|desconocid[oa]|no consta|ignot[oa]|non indicat[oa]|onbekend|okand"
    r"|uoppgitt|uoplyst|ukjent|tuntematon|nieznany|ignorad[oa]|\w*不詳"
)
AGE = (
    r"ages?|alter|alters(?:jahre?|gruppen?|klassen?)|alder\w*|ika|ikaryhma|ikaluokka|edad(?:es)?"
    r"|eta|idades?|leeftijd\w*|wiek|vek|aldur|vanus|starost|agegrp|agegroup|年齢\w*"
)
UP_TO_FIRST_DIMENSION = r" (?:by|nach|efter|etter|selon|naar|according to) "

_COLUMNS = {
    "width": r"width|age (?:grp )?span|age ?interval width|agegrpspan",
    "last": r"age (?:to|end|max|upper|high)|(?:end|max|upper|to) age",
    "open": r"open ?(?:interval|age|ended)?",
    "span": r"span",
    "projected": r"projected",
    "definition": r"agedef|age definition|variant|scenario",
    "flag": r".*\bflags?\b.*|(?:obs )?(?:status|symbols?)|observation status.*",
    "title": r"dataflow|structure (?:id|name)|statisti(?:k|cs) label",
    "ignored": (
        r"index|sort ?order|notes?|comments?|remarks?|footnotes?|source|id|loc ?id|loc type.*"
        r"|parent (?:id|code)|var ?id|mid ?period|sex ?id|(?:sdmx|location) code|iso2 .*|structure"
        r"|freq|frequency|time frequency|last update|conf status|confidentiality.*|last observed"
        r"|(?:\d )?(?:merkmal|auspraegung|variable|variable attribute|value variable) code"
        r"|\d (?:merkmal|variable) label|(?:statisti(?:k|cs)|zeit|time) code|(?:zeit|time) label"
        r"|value q|unnamed:? \d+|year of birth|birth year|annee de naissance|geburtsjahr"
        r"|decimals|(?:uom|scalar|series) id|dguid|vector|coordinate|terminated|cohort"
    ),
    "code": r"iso ?3?|iso ?3 .*code|iso code|country (?:code|iso3?)|geo|cntry|pop ?name|ref area",
    "country": (
        r"country(?: name| or area)?|countries|location|geopolitical entity.*|pays|pais|paese|maa"
        r"|region, subregion, country.*|major area, region, country.*|entity"
    ),
    "region": (
        r"regions?|regio(?:'s|ne|nen)?|areas?|alue|omrade|lan|fylke|kommune?r?|kunta|maakunta|land"
        r"|county|state|provinc\w+|municip\w+|district|canton|kanton|bundesland(?:er)?|gemeinden?"
        r"|gemeente|departement|comunidad.*|territor\w+|geography|name|code|city|place"
        r"|total nacional"
    ),
    "time": (
        r"(?:calendar |reference |ref )?(?:years?|periods?|date)|yr|time(?: period)?|jahre?|zeit"
        r"|stichtag|annees?|an|periodes?|perioden|periodo|anos?|anno|ar|aar|tid|vuosi|jaar|rok"
        r"|aasta|manad|quarter|kvartal|datum|timeperiod y|year/month|年次?"
    ),
    "month": r"month|monat|mois|mes|maand|kuukausi|week",
    "sex": (
        r"sex|sexes|gender|geschlecht|sexe|sexo|sesso|geslacht|kon|kjonn|koen|sukupuoli|plec"
        r"|pohlavi|kyn|sugu|sex of (?:the )?child|男女別?|性別"
    ),
    "measure": (
        r"measure|indicator|indic de|variable|contents?(?: ?code)?|information|tiedot|uppgifter"
        r"|tabellinnehall|statistikkvariabel|statistic|series|observations|value variable label"
    ),
    "unit": r"units?(?: of measure)?|einheit|unite|unidad|value unit|uom|scalar factor",
    "value": (
        r"(?:obs |observation )?values?|counts?|number|n|wert|anzahl|valeur|nombre|effectifs?|valor"
        r"|valore|numero|aantal|waarde|antal|antall|varde|arvo|lukumaara|nr"
    ),
}

_RATE = (
    r"\b(?:rates?|taux|tasas?|tass[oi]|taxas?)\b|ziffer|\b(?:per|pour|por|je|pro) (?:1|thou|mil)"
)
_QUANTITIES = {
    QX: (
        r"\b[n15]?q ?\(?x\b|probabilit\w+ (?:of|de|di) (?:dying|death|deces|mort)|death probab"
        r"|probdeath"
        r"|sterbewahrsch|quotients? de mortalite|(?:probabilidad|riesgo) de muerte|sterftekans"
        r"|dodsrisk|dodssan[nd]synl|kuolemanvaara|prawdopodobienstwo zgonu|probabilidade\w* de mort"
    ),
    LX: (
        r"\bl ?\(?x\b|survivors|number surviving|uberlebende|survivants|supervivientes"
        r"|sopravviventi|kvarlevande|overlevende|elossa olevat|dozywajacych"
    ),
    OTHER: (
        r"^(?:n?[pdtsea] ?\(?x\)?|pc|pasfr|tfr|e0)$|%|percent|prozent|procent|\bshare\b|\bratio\b"
        r"|crude|proportion|probabilit|expectancy|total fertility|growth|density|\bchange\b"
        r"|increase|still ?b[io]r|(?:mean|median|average) age|intermunicipal|internal migr|okning"
        r"|expectation|stationa|standard(?: error|i[sz]ed)|adjusted|confidence|margin of error"
    ),
    "net-migration": (
        r"net ?-?(?:im)?migra|netto|wanderungssaldo|solde migratoire|saldo migra|migratiesaldo"
        r"|flyttningsoverskott|migration balance"
    ),
    "immigration": (
        r"\bi[mn]migra|\bimigra|\bin-migra|zuzug|zuwander|einwander|in[nd]?vandr|maahanmuut|\bimm\b"
    ),
    "emigration": r"\bemigra|\bout-migra|fortzug|auswander|u[td]vandr|maastamuut",
    "mortality": (
        r"\bn?m ?\(?x\b|\basdr\b|mortalit|mortalidad|death ?rates?|sterberate|sterblichkeit|dodstal"
        r"|dodelighe|kuolleisuus|umieralnos|死亡率"
    ),
    "fertility": (
        r"\basfr\b|^n?fx$|fertilit|fecondit|fecundidad|birth rates?|geburtenziffer|fruchtbarkeit"
        r"|fru[kg]t[sb]a|hedelmallisyys|vruchtbaarheid|plodnos|出生率"
    ),
    "exposure": r"exposures?\b|person[ -]years|mean year end|medelfolkm|middelfolk|keskivakiluku",
    "deaths": (
        r"\bdeaths?\b|gestorbene|sterbefall|todesfall|\bdeces\b|defunciones|\bmorti\b|decessi"
        r"|obitos|overleden|sterfte|\bdod[ae]\b|kuolleet|zgony|死亡数"
    ),
    "births": (
        r"\bbirths\b|^birth$|live birth|geborene\b|geburten\b|naissances|nacimientos|\bnati\b"
        r"|nascimentos|geboren kinderen|geboorten|\bfodda\b|fodte\b|syntyneet|urodzenia|出生数"
    ),
    "population": (
        r"population|\bpop\b|inhabitants|residents|bevoe?lkerung|einwohner|poblacion|popolazione"
        r"|populacao|bevolking|befolkning|folkmangd|folkemengde|folketal|vaesto|vakiluku|ludnosc"
        r"|mannfjoldi|人口"
    ),
}
# A population that is the mean of a year is that year's exposure.
MEAN = (
    r"\b(?:mean|average|moyenne?|medi[ao]|gemiddelde?|sredni[ao]?|mittlere)\b(?! age)"
    r"|durchschnitt(?!salter)"
)
_NAMES_OF_SOURCES = r"human \w+ database|world population prospects|population division"

_THOUSAND = r"1[ ,.']?000"
UNITS = {
    "per-100000": (1e-5, r"(?:per|pour|por|je|pro|/) ?100[ ,.']?000\b"),
    "per-10000": (1e-4, r"(?:per|pour|por|je|pro|/) ?10[ ,.']?000\b"),
    "per-1000": (
        1e-3,
        rf"(?:per|pour|por(?: cada)?|je|pro|/) ?(?:{_THOUSAND}|thousand|mille?|mil)\b|‰|promille",
    ),
    "per-100": (1e-2, r"(?:per|pour|por|je|pro) 100\b"),
    "per-1": (1.0, r"per (?:woman|person)\b"),
    "millions": (1e6, r"\bmillions\b|\(million\)|\bmillionen\b"),
    "thousands": (
        1e3,
        r"thousand|\bths\b|tausend|\bin tsd|milliers|\bmiles\b|migliaia|tusental|tuhatta|duizend"
        rf"|(?:\bx|\bin|[(,]) ?{_THOUSAND}\b|{_THOUSAND} (?:pers|inhab)"
        r"|(?:^|[( ])'?000s\b|\('?000\)|^'?000$|\bw tys|千人",
    ),
    "persons": (1.0, r"^(?:nr|number|persons?)$"),
}
DATES = {
    "december": (
        r"\b31(?:st|\.)? ?(?:de |of )?(?:de[csz]|dic|joulu)\w*\.?|\bdec\w*\.? 31(?:st)?\b"
        r"|\b31\.12\b\.?|end of (?:the )?year|year[ -]end\b|jahresende|annual-dec|\b31 xii\b"
    ),
    "january": (
        r"\b1(?:st|er|\.|o|°)? ?(?:de |of )?(?:jan|enero|gennaio|tammi)\w*\.?"
        r"|\bjan\w*\.? 1(?:st)?\b|\b0?1\.0?1\.|(?:beginning|start) of (?:the )?year|jahresanfang"
    ),
    "mid-year": (
        r"\bmid[ -]?(?:year|(?=\d{4}))|\b1(?:st|er|\.)? ?(?:de |of )?(?:jul|juil|luglio)\w*\.?"
        r"|\bjuly 1(?:st)?\b|\b30(?:th|\.)? ?jun\w*|\bjune 30\b|\b30\.0?6\.|jahresmitte"
        r"|annual-jun|\b30 vi\b"
    ),
}
# Countries in such a dimension are where people come from or go to, not whose table it is.
ABROAD = (
    r"(?:country|place) of (?:birth|origin)|citizen|nationalit|nacionalidad|\borigin|destination"
    r"|previous|next usual|partner|staatsang|geburtsland|herkunft|fodelseland|medborgar|statsborg"
    r"|syntymavaltio|kansalaisuus|pays de naissance|pais de nacimiento|c birth"
)
PROJECTION = r"projection|projected|forecast|prognos|ennuste|vorausberechn|proyecc|fr[ae]mskriv"

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "ł": "l", "ð": "d", "_": " ", "’": "'"} | dict.fromkeys("–—−‐‑", "-")
)


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    """Text in the one spelling that the patterns expect.

    >>> fold("  Väestö_31.12.¹"), fold("PopMale")
    ('vaesto 31.12.', 'pop male')
    """
    text = re.sub(r"[⁰¹²³⁴-⁹\u200b\ufeff]+\)?|</?[a-zA-Z]+>", "", text)
    text = re.sub(r"\b[n15]?L ?\(?[xₓ]\b\)?", "stationary", text)  # only its case tells Lx from lx
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def has(words: str, text: str) -> bool:
    """Whether one of the words stands in the folded text."""
    return re.search(rf"\b(?:{words})\b", text) is not None


@lru_cache(maxsize=2**12)
def role_of(name: str) -> str:
    """What a column of this name holds, or ``""``.

    >>> role_of("Alter der Mutter"), role_of("TIME_PERIOD"), role_of("Age-specific rate")
    ('age', 'time', '')
    """
    text = re.sub(r"\(.*?\)|\[.*?\]", "", fold(name)).replace("last.", "last ").strip(" *:.#")
    for role, pattern in _COLUMNS.items():
        if re.fullmatch(pattern, text):
            return role
    plain = re.sub(r"(?: \d\)?)+$| code$", "", text)  # without the numbers of footnotes
    if plain != text and role_of(plain) in ("sex", "time", "region"):
        return role_of(plain)
    if not has(AGE, text) or has(f"{TOTAL}|{UNKNOWN}|specific|mean|median", text):
        return ""
    if re.match(rf"(?:{AGE})\b", text):
        return "" if re.match(r"\w+\W*(?:under |lt |ge )?\d", text) else "age"
    return "" if measure_of(text) or re.search(r"\d", text) else "age"


def is_total(label: str) -> bool:
    """Whether a label stands for all the others of its dimension."""
    text = re.sub(r"^0+ ", "", fold(label))
    if has("other|others|except|excluding|without|ovriga|muut", text):
        return False
    whole = rf"t|sss|tot|{NATION}|(?:{TOTAL})\b.*|.*\b(?:total|totalt|insgesamt|yhteensa|i alt)\)?"
    return re.fullmatch(whole, text) is not None


@lru_cache(maxsize=2**12)
def measure_of(label: str, of: str | None = None) -> str | None:
    """The measure that some words name (or ``QX``, ``LX``, ``OTHER``); None if none or several.

    ``of`` is the measure in the table's title, to which a bare "rate" or "number" refers.

    >>> measure_of("Live births per 1,000 women"), measure_of("Births and deaths")
    ('fertility', None)
    """
    text = re.sub(_NAMES_OF_SOURCES, "", fold(label))
    subject = re.split(UP_TO_FIRST_DIMENSION, text)[0]
    subject = re.sub(rf"\b(?:{FEMALE}|{MALE})\b", "", subject).strip(" .,")
    found = [name for name, words in _QUANTITIES.items() if re.search(words, subject)]
    if found and found[0] in (QX, LX):
        return OTHER if has("error|limit|interval for|variance|margin", subject) else found[0]
    if found and found[0] in (OTHER, "net-migration"):
        return OTHER if re.search(_RATE, text) else found[0]
    if (found or [of]) == ["population"] and re.search(MEAN, text):
        return "exposure"
    if len(found) > 1 and "population" in found and not has("immigrants?", subject):
        found.remove("population")
    counts = {"deaths": "mortality", "births": "fertility"}
    if re.search(_RATE, text) or set(found) & set(RATES):
        found = list({counts.get(name, name) for name in found or filter(None, [of])})
        found = [name if name in (*RATES, QX) else OTHER for name in found]
    elif not found and of and (role_of(label) == "value" or unit_of(label)):
        return of
    return found[0] if len(found) == 1 else None


def is_break(flag: str) -> bool:
    """Whether a flag marks a break in the series, as Eurostat's "b" and "bp" do."""
    return re.fullmatch(r"[a-z]?b[a-z]{0,2}|break.*", fold(flag)) is not None


def unit_of(text: str) -> str | None:
    """The unit that some words state."""
    return next((unit for unit, (_, words) in UNITS.items() if re.search(words, fold(text))), None)


def date_of(text: str) -> str | None:
    """The day of the year that some words state, if they state just one."""
    found = [date for date, words in DATES.items() if re.search(words, fold(text))]
    return found[0] if len(found) == 1 else None
