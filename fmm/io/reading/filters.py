"""What is done to a table's rows as they stream, so that only those wanted cost memory."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from fmm.errors import InputError
from fmm.io import countries
from fmm.io.reading import numbers
from fmm.io.reading.cube import listing
from fmm.io.reading.grids import Row
from fmm.io.reading.header import Header, trimmed
from fmm.io.reading.labels import unguarded
from fmm.io.reading.options import SUM, Request
from fmm.io.reading.words import fold, role_of

_WITNESSES = 1000  # rows left out that are kept as evidence of the decimal mark


def until_next_table(
    rows: Iterator[Row], header: Header, rest: list[Iterator[Row]]
) -> Iterator[Row]:
    """The rows up to another table's titles and header. Those from there on are put in ``rest``."""
    column = max(header.playing("age", "time"), default=0)
    own, first_value = [trimmed(row) for row in header.rows], header.values[0]
    waiting: list[Row] = []  # rows without data, which belong to the next table if there is one
    for row in rows:
        cells = row[1]
        label = cells[column] if len(cells) > column else ""
        if role_of(label) in ("age", "time") and len(trimmed(cells)) > 1:
            if trimmed(cells) not in own and (waiting or label.strip() in own[-1]):
                rest.append(itertools.chain(waiting, [row], rows))
                return
            waiting.append(row)
        elif len(waiting) > 100 or (label and any(map(numbers.is_value, cells[first_value:]))):
            yield from waiting
            yield row
            waiting = []
        else:
            waiting.append(row)
    yield from waiting


def with_un_numbers(rows: Iterable[Row], header: Header) -> tuple[Iterable[Row], Header]:
    """Replace each country's name by the code that its UN number stands for."""
    found = header.playing("un-number")
    if not found:
        return rows, header
    number = found[0]
    name = (header.playing("code", "country") or found)[-1]
    stubs = header.stubs | {column: (header.stubs[column][0], "ignored") for column in found}
    stubs[name] = header.stubs[name][0], "country"
    label = functools.cache(lambda n, text: countries.by_un_number(int(n[:9]), text.strip()))

    def renamed(row: Row) -> Row:
        cells = row[1]
        if len(cells) > max(number, name) and cells[number].strip().isdecimal():
            cells[name] = label(cells[number], cells[name])
        return row

    return map(renamed, rows), replace(header, stubs=stubs)


def only_wanted(
    rows: Iterable[Row], header: Header, request: Request, where: str, others: list[str]
) -> Iterable[Row]:
    """The rows of the country asked for, and of the labels that the option select chooses.

    The whole file decides the decimal mark, so cells of the rows that are left out are added to
    ``others``, until one of them proves the mark.
    """
    options, places = request.options, header.playing("code", "country")
    # A label of the user's own may be that of a region, in a column beside the country's.
    own = header.playing("region") and not countries.alpha2(request.country or "")
    if places and request.country and not own:
        rows = _matching(
            rows, header, places, lambda x: request.wants(options.renamed(unguarded(x))), others
        )
    names = [fold(name) for name, _ in header.stubs.values()]
    for key, choice in options.select.items():
        if choice != SUM and names.count(fold(key)) == 1:
            column = list(header.stubs)[names.index(fold(key))]
            if header.stubs[column][1] in ("", "region", "country", "code"):
                rows = _selected(rows, header, column, choice, request, where, others)
    return rows


def _selected(
    rows: Iterable[Row],
    header: Header,
    column: int,
    choice: str,
    request: Request,
    where: str,
    others: list[str],
) -> Iterator[Row]:
    name, seen = header.stubs[column][0], dict[str, bool]()

    def chosen(label: str) -> bool:
        label = request.options.renamed(unguarded(label), name)
        return seen.setdefault(label, fold(label) == fold(choice))

    yield from _matching(rows, header, [column], chosen, others)
    if seen and not any(seen.values()):
        raise InputError(f"{where}: {name} has no label {choice!r}. It has {listing(seen)}.")


def _matching(
    rows: Iterable[Row],
    header: Header,
    columns: list[int],
    wanted: Callable[[str], bool],
    others: list[str],
) -> Iterator[Row]:
    """The rows whose first label in these columns is wanted, and all remarks."""
    wanted, last = functools.cache(wanted), max(*columns, header.values[0])
    outer = dict.fromkeys((c for c in header.playing("time", "sex", "age") if c < columns[0]), "")
    keep, proven = True, False
    for row in rows:
        cells = row[1]
        if len(cells) <= last:
            yield row
            continue
        if label := (cells[columns[0]] or cells[columns[-1]]).strip():
            keep = wanted(label)
        if not cells[last] and len(cells) - cells.count("") < 2:  # a remark, or a section's title
            yield row
            continue
        for column in outer:  # a label that is not repeated may stand in a row that is left out
            outer[column] = cells[column] = cells[column] or outer[column]
        if keep:
            yield row
        elif not proven and len(cells) > header.values[-1]:
            text = "\n".join([cells[column] for column in header.values])
            proven = ("." in text or "," in text) and bool(numbers.proofs(text))
            if proven or len(others) < _WITNESSES:
                others.append(text)
