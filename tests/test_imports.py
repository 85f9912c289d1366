"""The heavy libraries stay out of the way until they are needed."""

import subprocess
import sys

SCRIPT = """
import sys
heavy = {"nutpie", "arviz", "matplotlib", "statsmodels"}
import fmm
print(sorted((heavy | {"numpy"}) & sys.modules.keys()))
fmm.FuzzyLeeCarter().fit([[4.0, 3, 2, 2], [9, 7, 6, 5]]).forecast(to=5)
print(sorted(heavy & sys.modules.keys()))
"""


def test_neither_importing_nor_a_fuzzy_forecast_loads_nutpie_or_matplotlib():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout.split() == ["[]", "[]"], done.stderr
