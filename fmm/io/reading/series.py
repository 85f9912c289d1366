"""From a cube of known dimensions to a table for each country, measure and definition."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fmm.demography.surface import RATES
from fmm.errors import InputError
from fmm.io import countries
from fmm.io.countries import plain_name, same_country
from fmm.io.reading import axes, extras, totals, words
from fmm.io.reading.cube import Cube, Dimension, listing
from fmm.io.reading.labels import sex_of, time_of
from fmm.io.reading.options import Options, Request, advice
from fmm.io.reading.origin import UN, Origin
from fmm.io.reading.quantities import Quantity, check_unit, death_rates, name_quantities
from fmm.io.reading.table import NotATableError, Table, implied_span, take
from fmm.io.reading.words import LX, QX, RATE_OF, WORDS, fold, measure_of

NO_COUNTRY = "unknown"


def tables(cube: Cube, origin: Origin, request: Request) -> list[Table]:
    """The tables of a cube, with the preferred definition of each series first."""
    cube = _complete(cube, origin, request)
    cube, quantities = name_quantities(cube, origin, request)
    cube, assumed = _places(cube, origin, request)
    spellings = Counter(countries.resolve(x).code for x in cube.playing("country")[0].labels)
    found = []
    for (place, definition), parts in _split(cube, quantities).items():
        for table in _usable(parts, origin, request):
            label = f"country={place}" if spellings[table.country] > 1 else ""
            stated = ", ".join(filter(None, [definition, table.definition, label]))
            # Of Eurostat's definitions of age, the one with more recent years by age comes first.
            rank = definition != "", -table.recency if definition else 0, "REACH" in stated.upper()
            # Of two labels for a country, its code or else the fuller one wins: DE_TOT before DE.
            key = table.country, rank, place != table.country, -len(place), table.date == "mid-year"
            found.append((key, replace(table, definition=stated, assumed_country=assumed)))
    return [table for _, table in sorted(found, key=lambda pair: pair[0])]


def _usable(parts: list[tuple[Quantity, Cube]], origin: Origin, request: Request) -> list[Table]:
    """The tables of one place. Of a life table's mx, qx and lx, the first that can be read counts.

    A column of rates that cannot be read is passed over, if its counts stand beside it.
    """
    found: list[Table] = []
    faults: list[tuple[str, InputError]] = []
    for quantity, cube in sorted(parts, key=lambda part: (None, QX, LX).index(part[0].column)):
        if quantity.column and any(table.measure == "mortality" for table in found):
            continue
        try:
            found += filter(None, [_table(cube, quantity, origin, request)])
        except InputError as error:
            faults.append((quantity.measure, error))
    for measure, fault in faults:
        if measure not in {RATE_OF.get(table.measure, table.measure) for table in found} & {*RATES}:
            raise fault
        note = f"Passed over a column of {measure}: {fault}"
        found = [replace(table, notes=(*table.notes, note)) for table in found]
    return [table for table in found if len(table.cells["value"])]


def _constant(cube: Cube, role: str, label: str) -> Cube:
    dimension = Dimension(role, role, [label], np.zeros(len(cube.values), np.int32))
    return replace(cube, dimensions=[*cube.dimensions, dimension])


def _complete(cube: Cube, origin: Origin, request: Request) -> Cube:
    """The cube with a year, an age and a definition for every value."""
    options = request.options
    if any(len(month.labels) > 1 for month in cube.playing("month")):
        raise NotATableError(f"{cube.where}: a series by month, not by year.")
    if not any(time_of(label) for time in cube.playing("time") for label in time.labels):
        cube = replace(cube, dimensions=[d for d in cube.dimensions if d.role != "time"])
    if not cube.playing("age"):
        labels = [label for d in cube.playing("measure") for label in d.labels]
        named = {options.measure or origin.named or request.measure, *map(measure_of, labels)}
        if not cube.playing("time") or not named & (set(words.MEASURES) - set(RATES)):
            raise NotATableError(
                f"{cube.where}: no table by age. If it is one, call that column age."
            )
        cube = _constant(cube, "age", "total")
    if not cube.playing("time"):
        year = options.year or origin.year
        period = time_of(str(year))
        if not period or (
            period.kind == "range"
            and (origin.named == "population" or period.last > period.year + 10)
        ):
            raise InputError(
                f"{cube.where}: no column, header or title gives the year. "
                + advice("year", 2020, why=", or with the year that it is")
            )
        if not options.year:
            cube.notes.append(
                "Took the year from the title, or from the name of the sheet or file."
            )
        cube = _constant(cube, "time", str(year))
    if definitions := cube.playing("definition"):
        first = definitions[0]
        # The UN's estimates and its medium variant are one series.
        labels = [
            "" if fold(x) in ("estimates", "medium") else f"{first.name}={x}" for x in first.labels
        ]
        others = [d for d in cube.dimensions if d.role != "definition"]
        return replace(cube, dimensions=[*others, first.relabelled(labels)])
    return _constant(cube, "definition", "")


def _places(cube: Cube, origin: Origin, request: Request) -> tuple[Cube, bool]:
    """The values of the country asked for, and whether the file had to be taken on trust."""
    if request.country and (region := _region_asked(cube, request.country)):
        return region, False
    if not cube.playing("country"):
        regions = cube.playing("region") if len(cube.values) else []
        nation = next(filter(None, (extras.nation(region, cube) for region in regions)), "")
        around = (_country_around(region.labels) for region in regions)
        label = request.options.country or origin.country or plain_name(nation)
        label = label or next(filter(None, around), "")
        if not request.options.country:
            alone = [region.labels[0] for region in regions if len(region.labels) == 1]
            label = (
                _region_within(label or request.country, alone if regions else [origin.region])
                or label
            )
        if not label and not request.country:
            cube.notes.append("The file names no country; the option country gives it one.")
        if not label:
            return _constant(cube, "country", request.country or NO_COUNTRY), True
        cube = _constant(cube, "country", label)
    cube = _one_spelling(cube)
    places = cube.playing("country")[0]
    wanted = np.array([request.wants(label) for label in places.labels], dtype=bool)
    return (cube if wanted.all() else cube.take(wanted[places.codes])), False


def _region_asked(cube: Cube, place: str) -> Cube | None:
    """The values of a region that is asked for as if it were a country, if the table has it."""
    if countries.alpha2(place):  # so that the state of Georgia never stands for the country
        return None
    for regions in cube.playing("region", ""):
        asked = np.array(
            [
                fold(place) in (fold(x), fold(plain_name(x))) or same_country(x, place)
                for x in regions.labels
            ],
            bool,
        )
        if asked.any() and not re.search(WORDS.abroad, fold(regions.name)):
            part = cube.take(asked[regions.codes])
            # Its code, its kind and its country no longer tell anything apart.
            kept = [
                replace(after, role="") if after.role in ("region", "country") else after
                for before, after in zip(cube.dimensions, part.dimensions, strict=True)
                if before is not regions
                and (
                    len(after.labels) > 1
                    or before.role not in ("", "region", "country")
                    or not regions.determines(before)
                )
            ]
            return _constant(replace(part, dimensions=kept), "country", place)
    return None


def _region_within(country: str | None, labels: Sequence[str | None]) -> str | None:
    """The state or province of a country that a table is confined to, which is not that country."""
    names = (plain_name(label) for label in labels if label and country)
    code = countries.iso3(country or "")
    return next(
        (x for x in names if code in countries.countries_around(x) and not countries.is_known(x)),
        None,
    )


def _country_around(regions: list[str]) -> str | None:
    """The one country that has most of these regions, if there are enough of them to tell."""
    counts = Counter(code for label in regions for code in countries.countries_around(label))
    found = [code for code, count in counts.items() if count > max(5, 0.6 * len(regions))]
    return found[0] if len(found) == 1 else None


def _one_spelling(cube: Cube) -> Cube:
    """Join spellings of a country, such as FIN and fin, unless each has values of its own."""
    places = cube.playing("country")[0]
    codes = [countries.resolve(label).code for label in places.labels]
    if len(set(codes)) == len(codes):
        return cube
    others = [d for d in cube.dimensions if d is not places]
    joined = places.relabelled(codes)
    key = extras.key_of(cube, [*others, joined])
    rivals = {joined.labels[code] for code in np.unique(joined.codes[np.bincount(key)[key] > 1])}
    labels = [x if code in rivals else code for x, code in zip(places.labels, codes, strict=True)]
    return replace(cube, dimensions=[*others, places.relabelled(labels)])


def _split(
    cube: Cube, quantities: dict[str, Quantity]
) -> dict[tuple[str, str], list[tuple[Quantity, Cube]]]:
    """The values of each quantity, by place and definition."""
    key = extras.key_of(cube, cube.playing("country", "quantity", "definition"))
    order, found = np.argsort(key, kind="stable"), defaultdict(list)
    for indices in filter(len, np.split(order, np.flatnonzero(np.diff(key[order])) + 1)):
        part = cube.take(indices)
        place, definition, quantity = part.playing("country", "definition", "quantity")
        found[place.labels[0], definition.labels[0]].append((quantities[quantity.labels[0]], part))
    return found


def _is_tidy(cube: Cube) -> bool:
    return any(fold(width.name) == "width" for width in cube.playing("width"))


def _settled(
    cube: Cube, quantity: Quantity, origin: Origin, options: Options
) -> tuple[Cube, str | None]:
    """The cube with its labels as numbers ("1990 5 0", "85 inf") and its sexes spelt out."""
    measure, notes = quantity.measure, cube.notes
    if not cube.playing("sex"):
        implied = origin.sex if measure != "births" or origin.publisher else None
        sex = "female" if measure == "fertility" else options.sex or implied
        if sex is None and measure != "births":
            notes.append("No sex is given, so both are assumed; the option sex can say otherwise.")
        cube = _constant(cube, "sex", sex or "total")
    time, sexes, age = cube.playing("time", "sex", "age")
    if measure == "population":
        years = axes.days(time.labels, quantity.date, " ".join(cube.titles), notes)
    else:
        span = options.span or 1
        times = [time_of(label) for label in time.labels]
        if not options.span and _is_tidy(cube) and all(t and t.kind == "year" for t in times):
            span = implied_span(measure, [t.year for t in times if t])
            if span > 1:
                notes.append("Read years five apart as periods; the option span can say otherwise.")
        years = axes.periods(time.labels, span, cube.where, notes)
        if re.search(
            r"year end(?:ed|ing) (?!(?:\d+ )?dec)\w|annual-(?!dec)", fold(" ".join(cube.titles))
        ):
            notes.append("The years do not end in December; each stands for the one it ends in.")
    names = [sex_of(label, codes=True) or "" for label in sexes.labels]
    if measure == "fertility" and set(names) == {"total"}:
        names = ["female"] * len(names)
    sums = np.bincount(age.codes, np.nan_to_num(cube.values))
    labels = age.labels if measure in RATES else axes.with_open_group(age.labels, sums, notes)
    starts, widths = axes.age_groups(labels, measure, notes)
    periods = np.column_stack([years.year, years.span, years.closing])
    settled = [
        time.relabelled([f"{year} {span} {closing}" for year, span, closing in periods]),
        sexes.relabelled(names),
        age.relabelled([f"{start} {width}" for start, width in zip(starts, widths, strict=True)]),
    ]
    others = [d for d in cube.dimensions if d.role not in ("time", "sex", "age")]
    keep = years.keep[time.codes]
    if options.sex and len(set(names)) > 1:
        keep &= (np.array(names) == options.sex)[sexes.codes]
    cube = replace(cube, dimensions=settled + others)
    return (cube if keep.all() else cube.take(keep)), years.date


def _table(cube: Cube, quantity: Quantity, origin: Origin, request: Request) -> Table | None:
    measure, options = quantity.measure, request.options
    country = countries.resolve(cube.playing("country")[0].labels[0]).code
    tidy = _is_tidy(cube)
    cube.require_numbers()
    cube, date = _settled(cube, quantity, origin, options)
    if not len(cube.values):
        return None
    marked = _marked_as_projected(cube)
    factor = words.FACTORS[quantity.unit or "persons"]
    audit = totals.Audit(totals.resolution_of(cube.values) * factor)
    counts = None if measure in RATES else audit
    if factor != 1:
        cube.notes.append(f"Converted from {str(quantity.unit).replace('-', ' ')}.")
        cube = replace(cube, values=(cube.values * factor).round(12 if measure in RATES else 6))
    if not origin.shares:
        check_unit(cube, measure, quantity.unit, quantity.column, tidy)
    cube, confined = extras.collapse(cube, country, counts, options)
    notes = cube.notes + [f"The table covers only {part}." for part in confined]

    block, spans, closes = _block(cube, notes)
    if counts:
        totals.over_sexes(block, audit, notes)
    cells = totals.over_ages(block, counts, notes)
    if quantity.column and len(cells["value"]):
        cells = death_rates(cells, quantity.column, notes)
    if cube.breaks.any():
        time = cube.playing("time")[0].take(cube.breaks)
        flagged = sorted(label.split()[0] for label in time.labels)
        notes.append(f"The publisher flags a break in the series in {listing(flagged, 12)}.")
    projected = np.isin(block.years, marked) | _projected(block.years, spans, date, origin, options)
    year = cells["year"]
    cells |= {"year": block.years[year], "span": spans[year], "projected": projected[year]}
    cells["sex"] = np.array(totals.SEXES, dtype=object)[cells["sex"]]
    closing = closes[year]
    return Table(
        cells=take(cells, ~closing),
        closing_cells=take(cells, closing),
        path=request.path,
        country=country,
        measure=measure,
        publisher=origin.publisher,
        definition=", ".join(confined),
        date=date,
        notes=tuple(dict.fromkeys([*origin.notes, *notes, *audit.notes()])),
        checked=audit.checked,
        disagreements=tuple(audit.rows),
    )


def _marked_as_projected(cube: Cube) -> list[int]:
    """The years that a column ``projected`` marks."""
    time = cube.playing("time")[0]
    pairs = [pair for column in cube.playing("projected") for pair in time.joined(column)[1]]
    return [int(year.split()[0]) for year, mark in pairs if words.is_true(mark)]


def _projected(
    years: np.ndarray, spans: np.ndarray, date: str | None, origin: Origin, options: Options
) -> np.ndarray:
    if options.projected_from is not None:
        return years + spans > options.projected_from
    if origin.projected_from is None:
        return np.zeros(len(years), bool)
    # The UN's estimates close with the population of the next 1 January.
    closes = date == "january" and origin.publisher.startswith(UN)
    return years + spans - closes > origin.projected_from


def _block(cube: Cube, notes: list[str]) -> tuple[totals.Block, np.ndarray, np.ndarray]:
    """The values on a full grid, with the span of each year and whether it closes a territory."""
    time, sex, age = cube.playing("time", "sex", "age")
    times, year = np.unique(
        [[int(n) for n in x.split()] for x in time.labels], axis=0, return_inverse=True
    )
    groups = np.array([[float(n) for n in label.split()] for label in age.labels])
    shape = len(times), len(totals.SEXES), len(groups)
    sexes = np.array([totals.SEXES.index(label) for label in sex.labels])
    cell = np.ravel_multi_index((year.ravel()[time.codes], sexes[sex.codes], age.codes), shape)
    values, given = np.full(shape, np.nan), np.zeros(shape, bool)
    values.flat[cell], given.flat[cell] = cube.values, True
    if given.sum() < len(cell):
        known = ~np.isnan(cube.values)
        values.flat[cell[known]] = cube.values[known]  # an empty cell contradicts nothing
        kept = values.flat[cell]
        clash = known & (kept != cube.values)
        if clash.any():
            first = int(np.argmax(clash))
            second = np.flatnonzero(cell == cell[first])[-1]
            y, s, a = np.unravel_index(cell[first], shape)
            other = "" if cube.lines is None else f" on line {cube.lines[second]}"
            raise InputError(
                f"{cube.place(first)}: two values for year {times[y, 0]}, sex {totals.SEXES[s]}, "
                f"age {groups[a, 0]:g}: {cube.values[first]:.10g}, and {kept[first]:.10g}{other}. "
                "Remove the duplicate, or add a column of text that tells them apart."
            )
        notes.append(f"{len(cell) - given.sum():,} duplicate values were counted once.")
    block = totals.Block(values, given, times[:, 0], groups[:, 0].astype(int), groups[:, 1])
    return block, times[:, 1], times[:, 2].astype(bool)
