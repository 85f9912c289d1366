"""Formats that declare their own dimensions: JSON-stat 1 and 2, and PC-Axis."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from fmm.errors import InputError
from fmm.io.reading import numbers, sources
from fmm.io.reading.cube import Cube, Dimension
from fmm.io.reading.options import Options
from fmm.io.reading.table import NotATableError
from fmm.io.reading.words import is_break, role_of

_STATEMENT = r'\s*([A-Z-]+)(\[[\w-]+\])?(?:\("([^"]*)"\))? *=(.*)'  # of a px file


def json_stat(text: str, where: str, options: Options) -> Iterator[Cube]:
    """The data sets of a JSON-stat document."""
    try:
        document = json.loads(text, object_hook=_without_nulls)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where}: the JSON is damaged or cut off ({error}).") from error
    sets = list(_datasets(document))
    document = document if isinstance(document, dict) else {}
    if not sets and (fault := document.get("error") or document.get("warning")):
        raise InputError(f"{where}: the server sent a message, not data: {str(fault)[:200]}")
    if not sets:
        raise NotATableError(f"{where}: JSON, but not JSON-stat.")
    for dataset in sets:
        try:
            yield _dataset(dataset, where, options)
        except InputError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
            raise InputError(f"{where}: not valid JSON-stat ({error!r}).") from error


def _without_nulls(members: dict[str, Any]) -> dict[str, Any]:
    """A null member means the same as an absent one."""
    return {name: member for name, member in members.items() if member is not None}


def _datasets(node: object, depth: int = 0) -> Iterator[dict[str, Any]]:
    """The data sets in a document: itself, or those in a bundle, a collection or a list."""
    if isinstance(node, dict) and "dimension" in node:
        yield node
    elif isinstance(node, dict | list) and depth < 8:
        for member in node.values() if isinstance(node, dict) else node:
            yield from _datasets(member, depth + 1)


def _dataset(dataset: dict[str, Any], where: str, options: Options) -> Cube:
    described = dataset["dimension"]
    frame = dataset if "id" in dataset else described  # version 1 keeps these among the dimensions
    sizes, cells = [int(size) for size in frame["size"]], dataset["value"]
    sources.refuse_beyond(math.prod(sizes), sources.MAX_CELLS, "cells", where)
    if isinstance(cells, dict):  # sparse: a cell that is left out is missing
        given, cells = cells, np.full(math.prod(sizes), None)
        cells[np.array(list(given), np.uint32)] = list(map(str, given.values()))
    _expect(len(cells), sizes, where)
    texts = ["" if cell is None else str(cell) for cell in cells]
    if not any(texts):
        raise InputError(f"{where}: the table holds no values.")
    values, _, notes, _ = numbers.parse(texts, ".", ".", lambda i: f"{where}, value {i}")
    positions = np.arange(len(cells))
    status = dataset.get("status", {})
    status = dict(enumerate(status)) if isinstance(status, list) else status
    flags = status.items() if isinstance(status, dict) else ()
    flagged = [int(position) for position, flag in flags if is_break(str(flag))]
    roles = {key: role for role, keys in frame.get("role", {}).items() for key in keys or ()}

    dimensions, footnotes = [], [f"Source: {dataset.get('source', '')}"]
    footnotes.append(str(dataset.get("extension", {}).get("px", {}).get("tableid", "")))
    axes = zip(frame["id"], sizes, np.unravel_index(positions, sizes), strict=True)
    for key, size, codes in axes:
        category, extension = described[key]["category"], described[key].get("extension", {})
        index = category.get("index") or list(category["label"])
        ids = sorted(index, key=index.__getitem__) if isinstance(index, dict) else index
        if len(ids) != size:
            raise InputError(f"{where}: {key} has {len(ids)} categories, but its size is {size}.")
        labels = {id_: str(category.get("label", {}).get(id_, id_)) for id_ in ids}
        name = options.renamed(str(described[key].get("label", key)))
        role = {"time": "time", "metric": "measure"}.get(roles.get(key, ""))
        role = role or role_of(options.renamed(key)) or role_of(name)
        for id_, unit in category.get("unit", {}).items():
            if stated := unit.get("base") or unit.get("label"):
                labels[id_] += f" ({stated})"
        footnotes += [f"Reference period: {day}" for day in extension.get("refperiod", {}).values()]
        total = labels.get(extension.get("eliminationValueCode"))
        by_label = Dimension(name, role, ids, codes, total=total).relabelled(list(labels.values()))
        by_id = Dimension(key, role, ids, codes)
        if role in ("code", "definition"):
            dimensions += [by_id, by_label]
        else:
            dimensions += [by_label] if role in ("measure", "unit") else [by_label, by_id]
    titles = [str(dataset.get("label", ""))]
    breaks = np.isin(positions, flagged)
    return Cube(where, dimensions, values, breaks, None, titles, footnotes, notes)


def _expect(count: int, sizes: list[int], where: str) -> None:
    if count != math.prod(sizes):
        raise InputError(
            f"{where}: it has {count:,} values where its dimensions need {math.prod(sizes):,}. "
            "The file is damaged or cut off."
        )


def is_px(text: str) -> bool:
    """Whether a text opens as a PC-Axis file does."""
    statement = r'[A-Z][A-Z0-9-]+(?:\[[\w-]+\])?(?:\([^)]*\))? *=(?:"[^"]*"|[\w\s,.()-])++;\s*'
    return re.match(rf"\s*(?:{statement}){{2}}", text) is not None


def pc_axis(text: str, where: str, options: Options) -> Cube:
    """The table of a ``.px`` file, in its first language."""
    *head, data = re.split(r"(?:^|(?<=;))\s*DATA ?=", text, maxsplit=1, flags=re.M)
    if not head:
        raise InputError(f"{where}: it has no DATA. The file is damaged or cut off.")
    if not data.rstrip("\x1a\0 \t\r\n").endswith(";"):
        raise InputError(f"{where}: its DATA does not end with a semicolon, so it is cut off.")
    keywords: dict[tuple[str, str], list[str]] = {}
    for statement in re.findall(r'(?:"[^"]*"|[^";])+', head[0]):
        if match := re.fullmatch(_STATEMENT, statement, re.S):
            # A keyword's first language counts, and the default language, with no tag, above all.
            keyword, language, about, strings = match.groups("")
            if not language or (keyword, about) not in keywords:
                unwrapped = re.sub(r'"\s*\n\s*"', "", strings)
                keywords[keyword, about] = re.findall(r'"([^"]*)"', unwrapped)

    def said(keyword: str, about: str = "") -> str:
        return " ".join(keywords.get((keyword, about), []))

    if any(keyword == "KEYS" for keyword, _ in keywords):
        raise InputError(f"{where}: fmm does not read px files with KEYS. Export it as CSV.")
    names = keywords.get(("STUB", ""), []) + keywords.get(("HEADING", ""), [])
    if not names or any(not keywords.get(("VALUES", name)) for name in names):
        raise InputError(f"{where}: STUB, HEADING or the VALUES of a variable are missing.")
    sizes = [len(keywords["VALUES", name]) for name in names]
    sources.refuse_beyond(math.prod(sizes), sources.MAX_CELLS, "cells", where)
    cells = re.sub(r'[";,\x1a\0]', " ", data).split()
    _expect(len(cells), sizes, where)
    values, breaks, notes, _ = numbers.parse(cells, ".", ".", lambda i: f"{where}, value {i + 1}")

    dimensions = []
    for name, codes in zip(names, np.unravel_index(np.arange(len(cells)), sizes), strict=True):
        labels, role = keywords["VALUES", name], role_of(options.renamed(name))
        if name == said("CONTVARIABLE"):
            role = "measure"
            labels = [f"{label} ({said('UNITS', label)})".removesuffix(" ()") for label in labels]
        role = "time" if ("TIMEVAL", name) in keywords else role
        total = said("ELIMINATION", name) or None
        dimensions.append(Dimension(name, role, labels, codes, total=total).relabelled(labels))
    titles = [said(keyword) for keyword in ("CONTENTS", "TITLE", "DESCRIPTION")]
    days = [" ".join(day) for (keyword, _), day in keywords.items() if keyword == "REFPERIOD"]
    footnotes = [f"Units: {said('UNITS')}", f"Source: {said('SOURCE')}", said("TABLEID")]
    footnotes += [f"Reference period: {day}" for day in days]
    return Cube(where, dimensions, values, breaks, None, titles, footnotes, notes)
