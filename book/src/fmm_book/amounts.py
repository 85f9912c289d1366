"""Measured and forecast amounts as they stand in a sentence, to three significant digits."""

from typing import SupportsFloat


def rounded(value: float) -> str:
    """A number with no more digits than a reader can use.

    Examples
    --------
    >>> rounded(88512.9), rounded(5.0518), rounded(-656989)
    ('88,500', '5.05', '−657,000')
    """
    return f"{_significant(value):z,.12g}".replace("-", "−")


def persons(count: SupportsFloat) -> str:
    """A number of people.

    Examples
    --------
    >>> persons(85_464_000), persons(999_700), persons(366_669), persons(1.43e9)
    ('85.5 million', '1.00 million', '367,000', '1.43 billion')
    """
    count = float(count)
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(_significant(count)) >= size:
            return f"{_significant(count) / size:#.3g}".rstrip(".") + f" {word}"
    return rounded(round(count))


def with_unit(value: float, unit: str) -> str:
    """A measurement that no line break parts from its unit.

    Examples
    --------
    >>> with_unit(0.00873, "s").split(), with_unit(0.604, "GB").split()
    (['8.73', 'ms'], ['0.604', 'GB'])
    """
    if unit == "s" and value < 0.1:
        value, unit = 1000 * value, "ms"
    return f"{rounded(value)}\N{NO-BREAK SPACE}{unit}"


def _significant(value: float) -> float:
    return float(f"{value:.3g}")
