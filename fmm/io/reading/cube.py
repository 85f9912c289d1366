"""The one form that every format is brought to: values, each with a label in every dimension."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fmm.errors import InputError


@dataclass(frozen=True)
class Dimension:
    """Distinct labels, and for each value the index of its label.

    ``across`` marks one that comes from the header, and ``total`` is a label declared as such.
    """

    name: str
    role: str
    labels: list[str]
    codes: np.ndarray
    across: bool = False
    total: str | None = None

    def relabelled(self, labels: Sequence[str], **changes: str) -> "Dimension":
        """The same dimension with new labels, of which equal ones merge."""
        index, unique = pd.factorize(np.array(labels, dtype=object))
        codes = index.astype(np.int32)[self.codes]
        return replace(self, labels=list(unique), codes=codes, **changes)  # type: ignore[arg-type]

    def take(self, keep: np.ndarray) -> "Dimension":
        """The dimension of some of the values, without the labels that they do not use."""
        codes = self.codes[keep]
        used = np.bincount(codes, minlength=len(self.labels)) > 0
        labels = [self.labels[index] for index in np.flatnonzero(used).tolist()]
        return replace(self, labels=labels, codes=(used.cumsum(dtype=np.int32) - 1)[codes])

    def joined(self, other: "Dimension") -> tuple[np.ndarray, list[tuple[str, str]]]:
        """Codes for the pairs of labels that occur with another dimension, and those pairs."""
        size = len(other.labels)
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * size + other.codes)
        return codes, [(self.labels[pair // size], other.labels[pair % size]) for pair in pairs]

    def determines(self, other: "Dimension") -> bool:
        """Whether each of its labels goes with just one label of the other."""
        return len(self.joined(other)[1]) == len(self.labels)


@dataclass(frozen=True)
class Cube:
    """Labelled values, with the text around them.

    ``lines`` gives each value's line or row, if the format has them, and ``breaks`` marks those
    that the publisher flags as a break in the series. ``faults`` says what is wrong with each cell
    that is no number, if there are any.
    """

    where: str
    dimensions: list[Dimension]
    values: np.ndarray
    breaks: np.ndarray
    lines: np.ndarray | None = None
    titles: list[str] = field(default_factory=list)
    footnotes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    faults: np.ndarray | None = None

    def take(self, keep: np.ndarray) -> "Cube":
        """Some of the values, by a mask or by their indices."""
        return replace(
            self,
            dimensions=[dimension.take(keep) for dimension in self.dimensions],
            values=self.values[keep],
            breaks=self.breaks[keep],
            lines=None if self.lines is None else self.lines[keep],
            notes=list(self.notes),
            faults=None if self.faults is None else self.faults[keep],
        )

    def require_numbers(self) -> None:
        """Stop at the first cell that is no number."""
        if self.faults is not None and (faulty := self.faults != "").any():
            index = int(np.argmax(faulty))
            raise InputError(f"{self.place(index)}, {self.faults[index]}.")

    def playing(self, *roles: str) -> list[Dimension]:
        """The dimensions with these roles, in the order of the roles."""
        return [d for role in roles for d in self.dimensions if d.role == role]

    def place(self, index: int) -> str:
        """Where a value stands, for a message."""
        return self.where if self.lines is None else f"{self.where}, line {self.lines[index]}"

    def place_of(self, dimension: Dimension, label: str) -> str:
        """Where a label first stands, for a message."""
        if dimension.across:
            return f"{self.where}, header"
        return self.place(int(np.argmax(dimension.codes == dimension.labels.index(label))))


def listing(labels: Iterable[object], most: int = 6) -> str:
    """A few labels, for a message.

    >>> listing(range(9), most=3)
    '0, 1, 2 and 6 more'
    """
    texts = [str(label)[:60] for label in labels]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")
