import numpy as np
import pytest

import fmm
from fmm.plot.series import surface


@pytest.mark.parametrize("measure", ["mortality", "fertility", "net-migration"])
def test_a_map_shows_every_value_and_nothing_between_the_years(measure):
    data = fmm.load("KEN", data=[]).component(measure)
    panel = surface(data).axes[0]
    shown = panel.collections[0].get_array()
    first = data.sel(sex="female") if "sex" in data.dims else data
    np.testing.assert_array_equal(shown.compressed(), first.values.ravel())
    assert panel.get_xlim()[0] < data.year[0] < data.year[-1] < panel.get_xlim()[1]
