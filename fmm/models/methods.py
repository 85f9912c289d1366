"""The names that ``--method`` takes, and the model behind each."""

import difflib
from collections.abc import Iterator
from importlib import import_module

from fmm._options import require_choice
from fmm.demography.surface import COMPONENTS
from fmm.errors import InputError
from fmm.models.base import Method, Model

# Each family lists its own METHODS. They load in this order and only as far as needed, so that
# the common methods do not pay for the imports of the rest.
FAMILIES = (
    "fmm.models.pooled",
    "fmm.models.fuzzy_lee_carter",
    "fmm.models.classical",
    "fmm.models.naive",
    "fmm.models.bayes",
    "fmm.models.fuzzy_time_series",
    "fmm.models.mortality",
    "fmm.models.fertility",
    "fmm.models.migration",
)


def methods() -> Iterator[tuple[str, Method]]:
    """Every method with its name."""
    for family in FAMILIES:
        yield from import_module(family).METHODS.items()


def model_for(method: str, component: str) -> Model:
    """The model that a method uses for a component.

    Parameters
    ----------
    method : str
        A name that ``--method`` takes, such as ``"pooled"``, ``"thesis"``, ``"calibrated"`` or
        ``"bayes"``. An unknown one raises an error that lists them all.
    component : {"mortality", "fertility", "immigration", "emigration", "net-migration"}
        What is to be forecast, which sets options such as ``scale``.

    Examples
    --------
    >>> model_for("thesis", "immigration").levels
    2
    """
    covering: list[str] = []
    others: set[str] = set()
    for name, entry in methods():
        if component in entry.components:
            if name == method:
                return entry.build(component)
            covering.append(name)
        elif name == method:
            others.update(entry.components)
    if others:
        raise InputError(
            f"The method {method} covers {', '.join(sorted(others))}, not {component}."
        )
    require_choice("component", component, COMPONENTS)
    close = difflib.get_close_matches(str(method), covering, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(f"Unknown method {method!r}.{hint} For {component}: {', '.join(covering)}.")
