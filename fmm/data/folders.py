"""The series in a user's files and in what was fetched. Each file is parsed once, then cached."""

import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

import numpy as np

from fmm import _files
from fmm._cache import Arrays, cached_arrays
from fmm._files import downloads
from fmm.data.series import Origin, Series, from_table
from fmm.errors import InputError
from fmm.io.countries import is_known, same_country

PathLike = str | os.PathLike[str]
Data = PathLike | Iterable[PathLike] | None

_ARRAYS = ("values", "ages", "widths", "years")


@dataclass
class Findings:
    """The series found in some files, with the files that were skipped or could not be read."""

    series: list[Series] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    #: How many files were tables, of whichever country.
    tables: int = 0


def data_paths(data: Data = None) -> list[Path]:
    """The paths that ``data`` stands for, and then the folder of downloads if there is one.

    None means ``FMM_DATA``, whose paths are separated as in ``PATH``. An empty list means no
    files at all, not even the downloads.
    """
    if data is None:
        given: list[PathLike] = [*filter(None, os.environ.get("FMM_DATA", "").split(os.pathsep))]
    else:
        given = [data] if isinstance(data, str | os.PathLike) else list(data)
        if not given:
            return []
    paths = [Path(path).expanduser() for path in given]
    for path in paths:
        if not path.exists():
            named = " (named in FMM_DATA)" if data is None else ""
            raise InputError(f"{path}{named}: there is no such file or folder.")
    return [*paths, downloads()] if downloads().is_dir() else paths


def search(data: Data, country: str | None) -> Findings:
    """Read the files for one country, or for all that they name."""
    found = Findings()
    for file, name, root in _files_in(data_paths(data)):
        # Each country's downloads have a folder of their own, whose name says whose they are.
        fetched = root == downloads()
        owner = file.relative_to(root).parts[0] if fetched else None
        if owner and not (is_known(owner) and same_country(owner, country or owner)):
            continue
        try:
            checksum = _files.checksum(file)
            series, reason = _parse_file(file, checksum, owner or country)
        except InputError as error:
            from fmm.io.reading import advice_for_settings

            found.errors.append(InputError(advice_for_settings(str(error), file)))
            continue
        except OSError as error:
            found.errors.append(InputError(f"{file}: cannot be read ({error.strerror})."))
            continue
        if reason and file == root:
            found.errors.append(InputError(reason))
        elif reason:
            found.passed_over.append(reason)
        found.tables += not reason and not fetched
        for one in series:
            origin = Origin.FETCHED if fetched else one.origin
            files = {name: checksum}
            found.series.append(replace(one, origin=origin, folder=str(file.parent), files=files))
    found.series += _populations_from_means(found.series)
    return found


def _populations_from_means(series: list[Series]) -> list[Series]:
    """An office's mean population, as the mid-year one of each place that has no other.

    The exposures of the HMD and the UN are left alone, since they publish populations too.
    """
    counted = {one.country for one in series if one.measure == "population"}
    means = [
        one
        for one in series
        if one.measure == "exposure" and one.span == 1 and one.ages[0] == 0
        if one.country not in counted and not one.publisher.startswith(("Human", "United Nations"))
    ]
    if not means:
        return []
    from fmm.io.reading.table import MEAN_AS_MID_YEAR

    return [
        replace(one, measure="population", date="mid-year", notes=(*one.notes, MEAN_AS_MID_YEAR))
        for one in means
    ]


def _files_in(paths: list[Path]) -> Iterator[tuple[Path, str, Path]]:
    """Each file once, with a name that no other has and the path that led to it."""
    if not paths:
        return
    from fmm.io.reading import find

    seen, names = set[Path](), set[str]()
    for path in paths:
        for file in find([path]):
            if file.resolve() in seen:
                continue
            name = file.name if file.name not in names else f"{file.parent.name}/{file.name}"
            name = name if name not in names else str(file)
            seen.add(file.resolve())
            names.add(name)
            yield file, name, path


def _parse_file(file: Path, checksum: str, country: str | None) -> tuple[list[Series], str]:
    """A file's series, or else the reason why it is no table."""
    from fmm.io.reading import NotATableError, companions, read

    beside = [_files.checksum(path) for path in companions(file) if path.is_file()]

    def parse() -> Arrays:
        try:
            tables = read(file, country=country)
        except NotATableError as error:
            return _packed([], str(error))
        return _packed([one for table in tables for one in from_table(table)], "")

    return _unpacked(cached_arrays("tables", (file.absolute(), checksum, beside, country), parse))


def _packed(series: list[Series], reason: str) -> Arrays:
    """A file's series for the cache: all arrays joined into one, and the other fields as JSON."""
    plain = [one.name for one in fields(Series) if one.name not in _ARRAYS]
    facts = [{name: getattr(one, name) for name in plain} for one in series]
    shapes = [one.values.shape for one in series]
    numbers = [getattr(one, name).ravel() for one in series for name in _ARRAYS]
    text = json.dumps([facts, shapes, reason], default=lambda number: number.item())
    return {
        "facts": np.frombuffer(text.encode(), np.uint8),
        "numbers": np.concatenate([np.empty(0), *numbers]),
    }


def _unpacked(stored: Arrays) -> tuple[list[Series], str]:
    (facts, shapes, reason), numbers = json.loads(stored["facts"].tobytes()), stored["numbers"]
    for one, (sexes, ages, years) in zip(facts, shapes, strict=True):
        *parts, numbers = np.split(numbers, np.cumsum([sexes * ages * years, ages, ages, years]))
        one["values"], one["widths"] = parts[0].reshape(sexes, ages, years), parts[2]
        one["ages"], one["years"] = parts[1].astype(int), parts[3].astype(int)
        one["notes"], one["origin"] = tuple(one["notes"]), Origin(one["origin"])
        one["disagreements"] = tuple(map(tuple, one["disagreements"]))
    return [Series(**one) for one in facts], reason
