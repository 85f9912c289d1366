"""Totals and their parts: each total is used or checked, and never added to them."""

import math
from dataclasses import dataclass, field

import numpy as np

from fmm.io.reading.axes import REST, UNKNOWN
from fmm.io.reading.cube import listing

SEXES = ("female", "male", "total", "unknown")


@dataclass(frozen=True)
class Block:
    """Values on a full grid of year, sex (as in ``SEXES``) and age group. ``given`` marks rows."""

    values: np.ndarray
    given: np.ndarray
    years: np.ndarray
    ages: np.ndarray
    widths: np.ndarray


@dataclass
class Audit:
    """The comparisons made so far. ``resolution`` is the step to which values are rounded."""

    resolution: float
    checked: int = 0
    rows: list[tuple[int, str, float, str, float, float]] = field(default_factory=list)

    def differ(self, total: np.ndarray, parts: np.ndarray, count: int) -> np.ndarray:
        """Where a total and the sum of ``count`` parts are further apart than rounding allows."""
        exact = self.resolution == 1  # whole persons are counted, not rounded
        slack = 0.5 if exact else self.resolution * (count + 1) / 2
        return abs(total - parts) > slack + 1e-9 * abs(total)

    def compare(
        self, over: str, total: np.ndarray, parts: np.ndarray, count: int, *labels: object
    ) -> None:
        """Record totals against their parts. ``labels`` broadcast to their year, sex and age."""
        self.checked += int(np.isfinite(total + parts).sum())
        wrong = self.differ(total, parts, count)
        if wrong.any():
            year, sex, age = (np.broadcast_to(np.asarray(x), wrong.shape)[wrong] for x in labels)
            overs = [over] * len(year)
            self.rows += zip(year, sex, age, overs, total[wrong], parts[wrong], strict=True)

    def notes(self) -> list[str]:
        """A note on the totals that disagree, if any do."""
        if not self.rows:
            return []
        year, sex, _, over, total, parts = max(self.rows, key=lambda row: abs(row[4] - row[5]))
        return [
            f"{len(self.rows):,} of {self.checked:,} totals differ from the sum of their parts. "
            f"The furthest is over {over} in {year} ({sex}): {total:,.10g} against {parts:,.10g}."
        ]


def resolution_of(values: np.ndarray) -> float:
    """The last decimal place that the values use.

    >>> resolution_of(np.array([1.25, 3.0, np.nan]))
    0.01
    """
    values = values[np.isfinite(values)]
    places = (n for n in range(7) if np.all(abs(values - values.round(n)) < 1e-9))
    return 10.0 ** -next(places, 7)


def over_sexes(block: Block, audit: Audit, notes: list[str]) -> None:
    """Check the total of the sexes, and report those of unknown sex."""
    female, male, total, unknown = block.values.transpose(1, 0, 2)
    parts = female + male + np.nan_to_num(unknown)
    audit.compare("sex", total, parts, 2, block.years[:, None], "total", block.ages)
    if np.nansum(unknown):
        notes.append("Left out persons of unknown sex; they count only in the total of the sexes.")


def over_ages(block: Block, audit: Audit | None, notes: list[str]) -> dict[str, np.ndarray]:
    """The cells whose ages do not overlap, as indices of ``year`` and ``sex``, with their ages.

    Each year and sex keeps the finest groups that cover the most ages. The wider groups are
    checked against them if there is an ``audit``, which there is not for rates.
    """
    ages, widths = block.ages, block.widths
    values = block.values[:, :3].reshape(-1, len(ages)).copy()  # a row for each year and sex
    given = block.given[:, :3].reshape(-1, len(ages))
    is_total = (ages == 0) & np.isinf(widths)
    detailed = ((ages >= 0) & ~is_total & np.isfinite(values)).any()
    unknown = np.nansum(values[:, ages == UNKNOWN], axis=1)
    if detailed and audit:
        _report_unknown(unknown.reshape(-1, 3), block.years, notes)
        _fill_zeros(values, given & (ages >= 0) & ~is_total, values[:, is_total], unknown, notes)

    # Rows with the same cells absent, missing and known share one choice of groups.
    known = np.isfinite(values)
    patterns: dict[bytes, list[int]] = {}
    for index in np.flatnonzero(given.any(axis=1)).tolist():
        patterns.setdefault(given[index].tobytes() + known[index].tobytes(), []).append(index)
    keep, starts = np.zeros(values.shape, bool), np.tile(ages, (len(values), 1))
    for rows in map(np.array, patterns.values()):
        first, has = ages.copy(), known[rows[0]]
        closed = has & np.isfinite(widths)
        first[ages == REST] = (ages + widths)[closed].max() if closed.any() else UNKNOWN
        usable = given[rows[0]] & (first >= 0) & (~is_total if detailed else bool(audit))
        chosen = _finest(first, widths, usable, has)
        keep[np.ix_(rows, chosen)], starts[rows] = True, first
        chosen, ends = chosen[has[chosen]], first + widths
        year, sex = np.divmod(rows, 3)
        for wide in np.flatnonzero(has & (first >= 0) & ~keep[rows[0]]):
            inside = chosen[(first[chosen] >= first[wide]) & (ends[chosen] <= ends[wide])]
            reach = max([90, *ends[inside]]) if is_total[wide] else ends[wide]
            complete = _tile(first[inside], widths[inside], first[wide], reach)
            if not (complete or is_total[wide]):
                notes.append("Left out age groups that overlap others and do not add up to them.")
            elif audit and len(inside):
                total = values[rows, wide]
                parts = values[np.ix_(rows, inside)].sum(axis=1) + is_total[wide] * unknown[rows]
                if not complete:  # a selection of ages may fall short of the total
                    total[audit.differ(total, parts, len(inside)) & (parts < total)] = np.nan
                labels = block.years[year], np.array(SEXES)[sex], first[wide]
                audit.compare("age", total, parts, len(inside), *labels)

    has_values = (keep & known).reshape(len(block.years), -1).any(axis=1)
    row, column = np.nonzero(keep & np.repeat(has_values, 3)[:, None])
    order = np.lexsort((starts[row, column], row))
    row, column = row[order], column[order]
    found = {"year": row // 3, "sex": row % 3, "age": starts[row, column]}
    return found | {"width": widths[column], "value": values[row, column]}


def _report_unknown(by_sex: np.ndarray, years: np.ndarray, notes: list[str]) -> None:
    persons = np.maximum(by_sex[:, :2].sum(axis=1), by_sex[:, 2])
    if persons.any():
        notes.append(
            f"Left out {persons.sum():,.10g} of unknown age, in {listing(years[persons != 0])}."
        )


def _fill_zeros(
    values: np.ndarray,
    is_part: np.ndarray,
    total: np.ndarray,
    unknown: np.ndarray,
    notes: list[str],
) -> None:
    """Where the known ages make up the whole total, the missing ones can only be zero."""
    if not total.size or (values < 0).any():
        return
    parts = np.nansum(np.where(is_part, values, 0), axis=1)
    exhausted = (parts == total[:, 0]) & (parts > 0) & (unknown == 0)
    if (zero := is_part & np.isnan(values) & exhausted[:, None]).any():
        values[zero] = 0
        count = f"{zero.sum():,} missing value{'s' * int(zero.sum() > 1)}"
        notes.append(f"Read {count} as zero: the other ages make up the total.")


def _tile(starts: np.ndarray, widths: np.ndarray, first: float, end: float) -> bool:
    """Whether groups in order of age cover a range with no gap."""
    return len(starts) > 0 and [first, *(starts + widths)] == [*starts, end]


def _finest(
    starts: np.ndarray, widths: np.ndarray, usable: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Groups that do not overlap, in order: first the most ages known, then the most groups."""
    ends = np.where(np.isinf(widths), 200, starts + widths)
    order = np.flatnonzero(usable)
    order = order[np.argsort(ends[order], kind="stable")]
    if np.all(starts[order][1:] >= ends[order][:-1]):
        return order
    best: list[tuple[float, list[int]]] = [(0, [])]  # weighted interval scheduling
    for group in order.tolist():
        score, groups = best[np.searchsorted(ends[order], starts[group], side="right")]
        score += 1000 * (ends[group] - starts[group]) + 1 if known[group] else 1e-3
        best.append((score, [*groups, group]) if score > best[-1][0] else best[-1])
    return np.array(best[-1][1], dtype=int)


def nested(parts: np.ndarray) -> int | None:
    """The index of a column that is the sum of its neighbours, or of all the others."""
    parts = np.nan_to_num(parts)
    sums = parts.sum(axis=0)
    running = np.concatenate([[0], np.cumsum(sums)])
    if len(sums) < 3 or (parts < 0).any():
        return None
    for column in np.flatnonzero(sums):
        after = np.searchsorted(running, running[column + 1] + sums[column] * (1 - 1e-9))
        before = np.searchsorted(running, running[column] - sums[column] * (1 + 1e-9))
        runs = [parts[:, column + 1 : after], parts[:, before:column]]
        if math.isclose(2 * sums[column], running[-1]):
            runs.append(np.delete(parts, column, axis=1))
        for run in runs:
            if run.any(axis=0).sum() > 1 and np.allclose(
                run.sum(axis=1), parts[:, column], rtol=1e-7
            ):
                return int(column)
    return None
