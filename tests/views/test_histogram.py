import numpy as np
import pytest
from matplotlib.figure import Figure

import siteperiod_core as sp
from siteperiod_core.views import ratio_histogram


def test_an_exact_estimate_is_in_the_middle_of_its_bin():
    axes = Figure().subplots()
    ratio_histogram(axes, [1 - 1e-15, 1 + 1e-15, 1.04, 1.06, 0.5, np.nan])
    assert {round(bar.get_center()[0], 9): bar.get_height() for bar in axes.patches} == {0.5: 1, 1: 3, 1.1: 1}


@pytest.mark.parametrize("width", [0, -1, 1e-9])
def test_a_bad_bin_width_is_refused(width):
    with pytest.raises(sp.InputError, match="bin_width"):
        ratio_histogram(Figure().subplots(), [1, 2], bin_width=width)
