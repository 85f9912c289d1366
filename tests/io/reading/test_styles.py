"""Seeded property tests: one table, written in many styles, always reads back the same."""

import csv
import gzip
import io
import itertools
import random
import zipfile
from math import inf

import openpyxl
import pandas as pd
import pytest

from fmm._files import write_csv
from fmm.io.reading import read, tidy

# The title, the names of year, sex and age, female, male, total, a range and an open group.
LANGUAGES = [
    "Deaths|Year|Sex|Age|Women|Men|Total|{}-{}|{}+",
    "Deaths|time|gender|age_group|female|male|All|{} to {} years|{} and over",
    "Gestorbene|Jahr|Geschlecht|Alter|weiblich|männlich|Insgesamt|{} bis {} Jahre|{} und älter",
    "Décès|Année|Sexe|Âge|Femmes|Hommes|Ensemble|{} à {} ans|{} ans ou plus",
    "Defunciones|Año|Sexo|Edad|Mujeres|Hombres|Total|De {} a {} años|{} y más años",
    "Decessi|Anno|Sesso|Età|Femmine|Maschi|Totale|{}-{} anni|{} anni e più",
    "Kuolleet|Vuosi|Sukupuoli|Ikä|Naiset|Miehet|Yhteensä|{} - {}|{} -",
    "Döda|år|kön|ålder|kvinnor|män|totalt|{}–{} år|{}+ år",
]
MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'"), (",", " ")]


def invent(rng):
    """The truth, and its cells labelled in one language, perhaps with totals."""
    title, *names, female, male, total, closed, open_ = rng.choice(LANGUAGES).split("|")
    years = list(range(2001, 2001 + rng.randint(1, 3)))
    width = rng.choice([1, 5, 10])
    starts = [width * n for n in range(rng.randint(2, 5))]
    ages = {(a, width): str(a) if width == 1 else closed.format(a, a + width - 1) for a in starts}
    ages[starts[-1] + width, inf] = open_.format(starts[-1] + width)
    sexes = {"f": female, "m": male}
    truth = {(y, s, *a): rng.randint(0, 40_000) + 0.5 for y in years for s in sexes for a in ages}
    if rng.random() < 0.5:
        sexes["t"] = total
        truth |= {(y, "t", *a): truth[y, "f", *a] + truth[y, "m", *a] for y in years for a in ages}
    labelled = {(str(y), sexes[s], ages[a, w]): value for (y, s, a, w), value in truth.items()}
    if rng.random() < 0.5:
        for y, s in itertools.product(years, sexes):
            labelled[str(y), sexes[s], total] = sum(truth[y, s, *a] for a in ages)
    return truth, title, names, labelled


def arrange(rng, names, labelled):
    """Rows with some dimensions down the side and the others across, stacked or joined."""
    order = rng.sample(range(3), 3)
    cut = rng.randint(1, 3)
    levels = [list(dict.fromkeys(key[axis] for key in labelled)) for axis in order]
    down, across = list(itertools.product(*levels[:cut])), list(itertools.product(*levels[cut:]))
    stub, sparse = [names[axis] for axis in order[:cut]], rng.random() < 0.5

    def thinned(labels):
        for before, label in zip([(), *labels], labels, strict=False):
            yield [
                "" if sparse and before[: n + 1] == label[: n + 1] else x
                for n, x in enumerate(label)
            ]

    if cut == 3:
        rows = [[*stub, "Value"]]
    elif cut == 1 and rng.random() < 0.5:
        rows = [[*stub, *map(" ".join, across)]]
    else:
        rows = [[""] * cut + list(level) for level in zip(*thinned(across), strict=True)]
        if rng.random() < 0.7:
            rows[-1][:cut] = stub
    for shown, side in zip(thinned(down), down, strict=True):
        keys = [tuple((*side, *top)[order.index(axis)] for axis in range(3)) for top in across]
        rows.append([*shown, *(labelled[key] for key in keys)])
    return rows


def save(rng, rows, folder):
    if rng.random() < 0.2:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(
                [int(c) if str(c).isdigit() else None if c == "" else c for c in row]
            )
        book.save(folder / "table.xlsx")
        return folder / "table.xlsx"
    decimal, thousands = rng.choice(MARKS)
    flag = rng.choice(["", "", " p", "*"])

    def spelt(cell):
        if isinstance(cell, str):
            return cell
        return f"{cell:,.1f}".translate({ord(","): thousands, ord("."): decimal}) + flag

    text = io.StringIO()
    style = {"delimiter": rng.choice(",;\t|"), "lineterminator": rng.choice(["\n", "\r\n", "\r"])}
    writer = csv.writer(text, quoting=rng.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]), **style)
    writer.writerows([spelt(cell) for cell in row] for row in rows)
    content = text.getvalue().encode(
        rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    )
    path = folder / rng.choice(["table.csv", "table.txt", "table.csv.gz", "table.zip"])
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("inner/table.csv", content)
            archive.writestr("README.md", "About the table")
    else:
        path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return path


@pytest.mark.parametrize("batch", range(10))
def test_a_table_in_any_style_reads_back(batch, tmp_path, cells):
    for seed in range(30 * batch, 30 * batch + 30):
        rng = random.Random(seed)
        truth, title, names, labelled = invent(rng)
        rows = [[title], *[[]] * rng.randint(0, 2), *arrange(rng, names, labelled)]
        rows += rng.choice([[], [[], ["Source: invented; 2 notes"], ["1) Provisional, 2003"]]])
        if rng.random() < 0.5:
            rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
        (table,) = read(save(rng, rows, tmp_path))
        assert (table.measure, cells(table)) == ("deaths", truth), seed
        assert not table.disagreements, seed


@pytest.mark.parametrize(
    "country", ["FIN", "NA", "=1+1", "-North", "'t Gooi", "Total", 'a,"b"', "007"]
)
@pytest.mark.parametrize(
    ("measure", "years"),
    [
        ("net-migration", ["1990-1994", "1995-1999"]),
        ("deaths", ["1990-1994"]),
        ("deaths", [1990, 1995]),
        ("population", [1990, 1995]),
    ],
)
def test_the_tidy_form_reads_back_to_itself(country, measure, years, write, tmp_path):
    rows = [
        f"{y};{sex};{age};{7 + n}"
        for y in years
        for sex in "FM"
        for n, age in enumerate(["0", "1-4", "5+"])
    ]
    (first,) = read(
        write("\n".join(["year;sex;age;value", *rows])), measure=measure, country=country
    )
    write_csv(tidy([first])[0], tmp_path / "tidy.csv")
    (second,) = read(tmp_path / "tidy.csv", country=country)
    pd.testing.assert_frame_equal(first.frame, second.frame)
