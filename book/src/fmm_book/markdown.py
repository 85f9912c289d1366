"""Text and tables as Markdown in which a user's words stay words."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

Digits = int | Mapping[str, int]

#: A number that is text already, as a paper prints it, or the dash of a missing one.
_FIGURE = re.compile(r"(\\?[-+−])?\d[\d,.]*(e[-+]?\d+)?|–")


@dataclass(frozen=True)
class Markup:
    """A table cell that is Markdown already, such as a link, and is not escaped.

    It is no subclass of ``str``, which pandas would turn into plain text.
    """

    text: str

    def __str__(self) -> str:
        return self.text


def escape(text: object) -> str:
    """Text that shows as it is, whatever Markdown, HTML or maths it looks like."""
    if isinstance(text, Markup):
        return text.text
    escaped = re.sub(r"([\\`*_{}\[\]<>#|$&~!@])", r"\\\1", " ".join(str(text).split()))
    return re.sub(r"^([-+=:%(])|(?<=\d)([.)])(?= |$)", lambda found: "\\" + found[0], escaped)


def listing(words: Iterable[object], last: str = "and") -> str:
    """``a, b and c``."""
    *others, final = [str(word) for word in words] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def pipe_table(frame: pd.DataFrame, digits: Digits = 2) -> str:
    """A frame as a table, with numbers rounded and to the right. A plain row count is left out."""
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        labels = frame.index.to_frame(index=False)
        labels.columns = [name or "" for name in frame.index.names]
        frame = pd.concat([labels, frame.reset_index(drop=True)], axis=1)
    heads, rules, columns = [], [], []
    for position, name in enumerate(frame.columns):
        values = frame.iloc[:, position]
        title = ", ".join(str(part) for part in name if part) if isinstance(name, tuple) else name
        places = digits if isinstance(digits, int) else digits.get(name, digits.get(title, 2))
        heads.append(escape(title[:1].upper() + title[1:] if _is_word(title) else title))
        columns.append([_cell(value, places) for value in values])
        numeric = any(map(_is_number, values.dropna())) or all(map(_FIGURE.fullmatch, columns[-1]))
        rules.append("---:" if numeric and position else ":---")
    rows = [heads, rules, *zip(*columns, strict=True)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _is_word(title: object) -> bool:
    """Whether a heading opens with a word, not with a symbol such as α or b_x."""
    return isinstance(title, str) and bool(re.match(r"[a-z]{3,}\b", title))


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _cell(value: Any, places: int) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if value is None or (np.isscalar(value) and pd.isna(value)) or value is pd.NA:
        return "–"
    if not _is_number(value):
        return escape(value)
    if isinstance(value, Integral):
        text = f"{value:,}" if abs(int(value)) >= 10_000 else f"{value}"  # years take no comma
    else:
        text = f"{value:z,.{places}f}"
    return text.replace("-", "−").replace("inf", "∞")
