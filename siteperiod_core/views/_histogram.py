"""How a formula's estimates spread about the exact answer."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .._inputs import InputError, as_floats, positive, single

_MOST_BINS = 2000


def ratio_histogram(axes: Axes, ratios: ArrayLike, *, bin_width: float = 0.1) -> None:
    """Count the sites by estimate over exact period, with a tick below the bars for each site.

    A bin is centred on 1, so an exact estimate never lies on an edge. NaN is left out.
    """
    width = single("bin_width", positive("bin_width", bin_width, "(as a ratio)"))
    values = as_floats("ratios", ratios).ravel()
    values = values[~np.isnan(values)]
    if np.ptp(np.append(values, 1.0)) > _MOST_BINS * width:
        raise InputError(f"A bin_width of {width:g} makes over {_MOST_BINS} bins; use a wider one.")
    bins, counts = np.unique(np.floor((values - 1) / width + 0.5), return_counts=True)
    axes.bar(1 + bins * width, counts, width=width, edgecolor="white", label="sites in a bin")
    axes.plot(values, np.full(values.size, -0.6), "|", color="black", markersize=7, label="one site")
    axes.axvline(1, color="C1", linestyle="--", linewidth=1, label="exact")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel="Estimated period / exact period", ylabel="Number of sites")
