"""What scenarios do to a population forecast."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fmm.demography import age_shares
from fmm.projection import PopulationForecast, Shock


def outcomes(results: Mapping[str, PopulationForecast], level: float = 0.95) -> pd.DataFrame:
    """Each forecast's last year: its total in thousands, and the share of the old in per cent."""
    rows = {}
    for label, result in results.items():
        total = result.total.to_frame(level).iloc[-1] / 1000
        rows[label] = {
            "Lower": total["lower"],
            "Centre": total["center"],
            "Upper": total["upper"],
            "Width": total["upper"] - total["lower"],
            "Aged 65+ (%)": float(age_shares(result.center)["old"][-1]),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Scenario")


def most_plausible(shock: Shock) -> Shock:
    """The shock at its most plausible size, with no doubt about it."""

    def centre(size: Any) -> Any:
        return size[1] if isinstance(size, tuple) else size

    return replace(shock, factor=centre(shock.factor), persons=centre(shock.persons))
