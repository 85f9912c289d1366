"""A country's data, each measure from the best available source."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Integral
from pathlib import Path

import numpy as np
import xarray as xr

from fmm.data.derived import net_flows, with_mothers
from fmm.data.embedded import embedded_countries, embedded_series
from fmm.data.folders import Data, Findings, data_paths, search
from fmm.data.series import Series, joined
from fmm.data.shaping import Request, Shaped, Years, coverage
from fmm.data.sources import candidates, sources_of
from fmm.demography.surface import MEASURES, RATES
from fmm.errors import InputError, MissingDataError, issue_note
from fmm.io.countries import Place, is_known, iso3, resolve, unknown


def _measure_method(measure: str) -> Callable[..., xr.DataArray]:
    """`Country.component` for one measure, as a method with a signature and help of its own."""

    def method(
        self: Country,
        sex: str | None = None,
        *,
        years: Years | None = None,
        step: int | None = None,
        period: int | None = None,
        open_age: int | None = None,
        max_age: int | None = None,
    ) -> xr.DataArray:
        return self._surface(measure, Request(sex, years, step, period, open_age, max_age))

    method.__name__ = measure.replace("-", "_")
    method.__qualname__ = f"Country.{method.__name__}"
    method.__doc__ = f"Short for ``component({measure!r}, ...)``, which explains the arguments."
    return method


@dataclass(frozen=True, eq=False, repr=False)
class Country:
    """All the data for one population. ``fmm.load`` makes it.

    ``mortality``, ``fertility``, ``immigration``, ``emigration``, ``net_migration``,
    ``population`` and ``births`` are short for `component` with that measure.

    Attributes
    ----------
    code, name : str
        The ISO or HMD code and the name, or a user's own label as both.
    """

    code: str
    name: str
    _series: tuple[Series, ...]
    _projections: tuple[Series, ...] = ()
    #: The files and folders that were searched, whose other countries make up the pool.
    _paths: tuple[Path, ...] = ()
    #: For messages: the year that `until` cut at, and when the measures that it lost whole start.
    _lost: str = ""

    def component(
        self,
        measure: str,
        sex: str | None = None,
        *,
        years: Years | None = None,
        step: int | None = None,
        period: int | None = None,
        open_age: int | None = None,
        max_age: int | None = None,
    ) -> xr.DataArray:
        """A measure by sex, age and year, from the best source for the years asked for.

        Parameters
        ----------
        measure : str
            ``mortality``, ``fertility``, ``immigration``, ``emigration``, ``net-migration``,
            ``population``, ``births``, ``deaths`` or ``exposure``.
        sex : {"female", "male", "total"}, optional
            By default a dimension ``sex`` holds female and male, or the one label that the data
            have if no source has both. Fertility has no sex.
        years : (int or None, int or None), optional
            The first and last calendar year. Nothing after the last has any effect.
        step : int, optional
            ``5`` gives five-year ages (abridged for mortality) and five-year periods. By default,
            and wherever it is coarser, the source's own grid is kept.
        period : int, optional
            The years in a period, if not ``step``.
        open_age : int, optional
            The start of the last, open group. By default it is at most 100, and for mortality the
            highest round age at which every year has deaths and ten person-years.
        max_age : int, optional
            The last age to keep, with no open group.

        Returns
        -------
        xarray.DataArray
            ``attrs["source"]`` gives the provenance. Rates have the coordinate ``exposure`` if it
            is known throughout. An open group of mothers is as wide as the one before it.

        Examples
        --------
        >>> rates = load("FIN", data=[]).mortality("female", years=(1955, 1999), step=5)
        >>> dict(rates.sizes), rates.attrs["publisher"]
        ({'age': 22, 'year': 9}, 'Statistics Finland')
        """
        return self._surface(measure, Request(sex, years, step, period, open_age, max_age))

    mortality = _measure_method("mortality")
    fertility = _measure_method("fertility")
    immigration = _measure_method("immigration")
    emigration = _measure_method("emigration")
    net_migration = _measure_method("net-migration")
    population = _measure_method("population")
    births = _measure_method("births")

    def has(self, measure: str, sex: str | None = None, *, years: Years | None = None) -> bool:
        """Whether `component` can give this ``measure`` and ``sex`` for any of these ``years``."""
        try:
            self._best(measure, Request(sex, years))
        except MissingDataError:
            return False
        return True

    def with_exposure(self, fertility: xr.DataArray) -> xr.DataArray:
        """Fertility rates with the person-years of women, for the models that count births.

        Rates that come without their exposure get an estimate: for each period, the female
        population nearest to its middle, of those dated before its end. The rates stay the same.
        Other surfaces, and those of a country with no such population, are returned as they are.

        Examples
        --------
        >>> kenya = load("KEN", data=[])
        >>> "exposure" in kenya.with_exposure(kenya.fertility(step=5)).coords
        True
        """
        return with_mothers(fertility, self._series)

    def until(self, year: int) -> Country:
        """The same country with no observation after the calendar year ``year``.

        The population on the next 1 January counts as that year's end. The UN's projection is a
        rival forecast and no observation, so it stays.
        """
        if not isinstance(year, Integral):
            raise InputError(f"The last year must be a whole number, not {year!r}.")
        cut = (
            one.between(-np.inf, year + (one.measure == "population" and one.date != "mid-year"))
            for one in self._series
        )
        kept = tuple(one for one in cut if one.years.size)
        gone = {one.measure for one in self._series} - {one.measure for one in kept}
        starts = [
            f"{measure} in {min(one.years[0] for one in self._series if one.measure == measure)}"
            for measure in sorted(gone)
        ]
        lost = f" up to {year}. The data start later: {', '.join(starts)}" if gone else self._lost
        return replace(self, _series=kept, _lost=lost)

    def un_projection(
        self,
        measure: str = "population",
        sex: str | None = None,
        *,
        years: Years | None = None,
        step: int | None = None,
        open_age: int | None = None,
    ) -> xr.DataArray:
        """The UN's medium projection: from your files if they hold one, else the embedded one.

        The arguments are those of `component`, but periods stay as the UN gives them. The
        projection is for comparison: no other method returns any of its values.
        """
        request = Request(sex, years, step, 1, open_age)
        for shaped in candidates(measure_named(measure), self._projections, request):
            return shaped.data
        raise MissingDataError(f"There is no UN projection of the {measure} of {self.name}.")

    @property
    def inputs(self) -> dict[str, str]:
        """The SHA-256 of each file that holds observations of this country, by file name."""
        return {name: checksum for one in self._series for name, checksum in one.files.items()}

    def _surface(self, measure: str, request: Request) -> xr.DataArray:
        shaped = self._best(measure, request)
        for repair in shaped.repairs:
            issue_note(
                f"{str(shaped.data.name).replace('-', ' ').capitalize()}: {repair}", stacklevel=3
            )
        return shaped.data

    def _best(self, name: str, request: Request) -> Shaped:
        measure = measure_named(name)
        if measure == "fertility" and request.sex == "male":
            raise MissingDataError("Fertility is that of women; leave out sex='male'.")
        if measure == "net-migration":
            known = self.until(int(request.last)) if np.isfinite(request.last) else self
            best = net_flows(known._series, request)
        else:
            best = next(candidates(measure, self._series, request), None)
        if best is None:
            raise MissingDataError(self._missing_data_message(measure, request))
        return best

    def _missing_data_message(self, measure: str, request: Request) -> str:
        whose = f"{request.sex} {measure}" if request.sex else measure
        first, last = request.years or (None, None)
        window = "".join(f" {word} {y}" for word, y in (("from", first), ("to", last)) if y)
        lack = f"There is no {whose} for {self.name}{window}."
        if request != Request():
            for shaped in candidates(measure, self._series, Request()):
                sexes = " and ".join(np.atleast_1d(shaped.data.coords.get("sex", "female")))
                return f"{lack} What is at hand covers {coverage(shaped.data)} ({sexes})."
        if measure in self._lost or (measure in RATES and self._lost):
            return f"There is no {whose} for {self.name}{self._lost}."
        needs = {
            "mortality": " It needs death rates, or deaths with their exposure or population.",
            "fertility": " It needs birth rates, or births by the mother's age with a population.",
            "net-migration": " It needs both flows, or populations with the rates between them.",
        }.get(measure, "")
        fetch = f", or try `fmm data fetch {self.code}`" if is_known(self.code) else ""
        return f"{lack}{needs} Give a file or a folder with --data{fetch}."

    def __repr__(self) -> str:
        place = self.name if self.name == self.code else f"{self.name} ({self.code})"
        held = [measure for measure in MEASURES if sources_of(measure, self._series)]
        return f"<Country {place}: {', '.join(held)}>"


def load(country: str, data: Data = None) -> Country:
    """A country's data: your files first, then what was fetched, then the embedded series.

    Parameters
    ----------
    country : str
        An ISO code, a name, an HMD code, or the label that your own files use.
    data : path or list of paths, optional
        Files, or folders to search in depth. The default is ``FMM_DATA``. An empty list means the
        embedded data alone.

    Examples
    --------
    >>> load("Kenya", data=[])
    <Country Kenya (KEN): mortality, fertility, population>
    """
    place = resolve_place(country)
    found = _raise_file_errors(search(data, place.code))
    result = assemble(place, found.series, data)
    if result._series or result._projections:
        return result
    raise no_data_error(place, data, found)


def load_all(data: Data, measure: str | None = None) -> dict[str, Country]:
    """Every country that the files name, or those whose ``measure`` they give, by code.

    Each file is read once, which is much quicker than one ``load`` for each country.
    """
    by_country: dict[str, list[Series]] = {}
    for one in _raise_file_errors(search(data, None)).series:
        by_country.setdefault(iso3(one.country), []).append(one)
    return {
        series[0].country: assemble(resolve(series[0].country), series, data)
        for _, series in sorted(by_country.items())
        if measure is None
        or sources_of(measure_named(measure), [s for s in series if not s.projected])
    }


def countries_named(labels: list[str], data: Data, measure: str) -> dict[str, Country | str]:
    """The countries by code, loaded or still as labels.

    ``all`` is every embedded country, and every other that has the measure in the files.
    """
    countries: dict[str, Country | str] = {}
    if "all" in map(str.lower, labels):
        own = {code: one for code, one in load_all(data).items() if one.has(measure)}
        covered = {iso3(code) for code in own}
        countries |= {code: code for code in embedded_countries() if code not in covered} | own
    return countries | {
        resolve_place(label).code: label for label in labels if label.lower() != "all"
    }


def resolve_place(country: str) -> Place:
    """The code and name of the country or label that a user gave."""
    if not isinstance(country, str) or not country.strip():
        raise InputError(f"The country must be a code, a name or a label, not {country!r}.")
    return resolve(country)


def assemble(place: Place, series: Iterable[Series], data: Data = ()) -> Country:
    """A country from the series found in files, and the embedded ones."""
    every = joined(series) + embedded_series(place.code)
    observed = tuple(one for one in every if not one.projected)
    paths = tuple(path.absolute() for path in data_paths(data))
    return Country(*place, observed, tuple(one for one in every if one.projected), paths)


def no_data_error(place: Place, data: Data, found: Findings) -> InputError:
    """The error for a place with no series at all."""
    if is_known(place.code):
        return MissingDataError(
            f"There are no data for {place.name} ({place.code}). Give a file or a folder with "
            f"--data, or try `fmm data fetch {place.code}`."
        )
    labels = {one.country for one in search(data, None).series}
    advice = ["A label of your own needs its files, through --data.", *found.passed_over[:3]]
    return unknown(place.code, labels, " ".join(advice))


def _raise_file_errors(found: Findings) -> Findings:
    """Raise the first file's error, and warn if none of the files given was a table."""
    if found.errors:
        raise found.errors[0]
    if found.passed_over and not found.tables:
        for reason in found.passed_over[:3]:
            issue_note(f"Passed over {reason}", stacklevel=3)
    return found


def measure_named(name: str) -> str:
    """A measure's name as the tidy form spells it."""
    measure = str(name).replace("_", "-")
    if measure not in MEASURES:
        raise InputError(f"The measure must be one of {', '.join(MEASURES)}, not {name!r}.")
    return measure
