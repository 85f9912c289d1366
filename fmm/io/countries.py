"""From the many spellings of a country to one code and one name."""

import difflib
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from fmm.errors import InputError


class Place(NamedTuple):
    """A population: its ISO 3166 or HMD code and its name, or a user's own label as both."""

    code: str
    name: str


#: Codes of the Human Mortality and Fertility Databases for a whole country.
NATIONAL = {"FRATNP": "FRA", "DEUTNP": "DEU", "GBR_NP": "GBR", "NZL_NP": "NZL"}


def resolve(label: str) -> Place:
    """The place that a code or a name stands for. An unknown label stays as it is.

    Examples
    --------
    >>> resolve("fi"), resolve("FRATNP")
    (Place(code='FIN', name='Finland'), Place(code='FRATNP', name='France'))
    >>> resolve("Uusimaa")
    Place(code='Uusimaa', name='Uusimaa')
    """
    label = str(label).strip()
    return _places().get(_key(label), Place(label, label))


def is_known(label: str) -> bool:
    """Whether the label is a country's code or name, and not a user's own."""
    return _key(str(label)) in _places()


def iso3(label: str) -> str:
    """The ISO code of a whole country, however it is spelt. Other places keep their own code."""
    code = resolve(label).code
    return NATIONAL.get(code, code)


def same_country(a: str, b: str) -> bool:
    """Whether two labels name the same population.

    Examples
    --------
    >>> same_country("FRATNP", "FR"), same_country("GBRTENW", "GBR")
    (True, False)
    """
    return iso3(a).casefold() == iso3(b).casefold()


def by_un_number(number: int, name: str) -> str:
    """The label for a row that has a UN (M49) number, whatever the place was called then.

    Examples
    --------
    >>> by_un_number(434, "Libyan Arab Jamahiriya"), by_un_number(954, "Micronesia")
    ('LBY', 'Micronesia (region)')
    """
    import pycountry

    if country := pycountry.countries.get(numeric=f"{number:03d}"):
        # The name of another country shows that the numbers are not the UN's.
        return name if is_known(name) and iso3(name) != country.alpha_3 else country.alpha_3
    return f"{name} (region)" if number >= 900 and is_known(name) else name


def plain_name(label: str) -> str:
    """A place's label without a code before it or in brackets after it.

    Examples
    --------
    >>> plain_name("09 Bayern"), plain_name("Texas (48)")
    ('Bayern', 'Texas')
    """
    return re.sub(r"^\w*\d\w*:? +(?:- )?|^[A-Z]+: |^\W+| *\(\w+\)$", "", label)


def countries_around(label: str) -> frozenset[str]:
    """The ISO codes of the countries that have a state or a province of this name."""
    return _subdivisions().get(_key(plain_name(label)), frozenset())


def region_number(label: str) -> int:
    """A number that the countries of one world region share, or 0 for any other place.

    Examples
    --------
    >>> region_number("FIN") == region_number("Sweden") > region_number("Uusimaa")
    True
    """
    code, regions = iso3(label), enumerate(_listed()["regions"].values(), 1)
    return next((number for number, codes in regions if code in codes.split()), 0)


def alpha2(label: str) -> str | None:
    """The two-letter ISO code, if the place has one."""
    import pycountry

    country = pycountry.countries.get(alpha_3=iso3(label))
    return country.alpha_2 if country else None


def suggestions(label: str, others: Iterable[str] = ()) -> list[Place]:
    """Up to three places, among the countries and ``others``, that the label may have meant.

    Examples
    --------
    >>> suggestions("Finnland")[0].code
    'FIN'
    """
    places = _places() | {_key(other): resolve(other) for other in others}
    wanted = _key(label)
    keys = [key for key in places if len(key) > 2]
    near = [key for key in keys if len(wanted) > 3 and wanted in key]
    near = difflib.get_close_matches(wanted, keys, 3, 0.8) + near
    near = near or difflib.get_close_matches(wanted, keys, 3, 0.65)
    return list(dict.fromkeys(places[key] for key in near))[:3]


def unknown(label: str, others: Iterable[str] = (), advice: str = "") -> InputError:
    """The error for a label that names no place, with what it may have meant."""
    near = [
        place.name if place.name == place.code else f"{place.name} ({place.code})"
        for place in suggestions(label, others)
    ]
    hint = f"Did you mean {' or '.join(near)}?" if near else "Give an ISO or HMD code, or a name."
    return InputError(f"Unknown country {label!r}. {hint} {advice}".rstrip())


@lru_cache(maxsize=2**14)
def _key(label: str) -> str:
    """A label without its case, accents, article and the punctuation that names vary in."""
    letters = unicodedata.normalize("NFKD", label.casefold().replace("&", " and "))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"^\s*the\s+|[\s.,'’()_-]", "", plain)


@cache
def _listed() -> dict[str, dict]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def _places() -> dict[str, Place]:
    import pycountry

    listed = _listed()
    places: dict[str, Place] = {}
    for country in pycountry.countries:
        names = [
            getattr(country, field, country.name) for field in ("common_name", "official_name")
        ]
        place = Place(country.alpha_3, listed["short"].get(country.alpha_3, names[0]))
        places |= {_key(label): place for label in (*place, country.alpha_2, country.name, *names)}
    for code, name in listed["others"].items():
        places[_key(code)] = places[_key(name)] = Place(code, name)
    for code, whole in NATIONAL.items():
        places[_key(code)] = Place(code, places[_key(whole)].name)
    for code, aliases in listed["aliases"].items():
        places |= {_key(alias): places[_key(code)] for alias in aliases}
    return places


@cache
def _subdivisions() -> dict[str, frozenset[str]]:
    import pycountry

    found: dict[str, frozenset[str]] = {}
    for region in pycountry.subdivisions:
        # ISO 3166-2 adds other names and codes in brackets, as in "Catalunya [Cataluña]".
        for name in map(_key, filter(None, re.split(r" ?[\[\]]", region.name))):
            found[name] = found.get(name, frozenset()) | {iso3(region.country_code)}
    return found
