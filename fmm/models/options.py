"""The options that mean the same in every model that has them."""

from dataclasses import fields
from typing import Any, Literal

from fmm._options import check_fields, require_choice, require_count
from fmm.models.forecast import Scale
from fmm.models.scale import require_zeros

Start = Literal["fitted", "observed"]


def check_options(model: Any) -> None:
    """Check a model's ``draws``, ``seed``, ``scale``, ``start`` and ``zeros``, and its flags.

    The options that it declares with `checked` are checked too.
    """
    for field in fields(model):
        name, value = field.name, getattr(model, field.name)
        if value is None and field.default is None:
            continue
        if name in ("draws", "seed"):
            require_count(name, value, 1 if name == "draws" else 0)
        elif name in ("scale", "start"):
            require_choice(name, value, Scale if name == "scale" else Start)
        elif name == "zeros":
            require_zeros(value)
        elif isinstance(field.default, bool):
            require_choice(name, value, (True, False))
    check_fields(model)
