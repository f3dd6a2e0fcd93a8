"""Sawada's eq. 11: one reflection from each boundary."""

import numpy as np

from .._inputs import Floats
from ..ground._profile import Profile
from ..waves._peaks import SEARCH_QUARTER_WAVES
from ._boundaries import boundaries
from ._result import Estimate, NotApplicableError

_POINTS_PER_QUARTER_WAVE = 128


def reflection_wave(ratio: Floats) -> Floats:
    """cos(π(t − T)/T), for t/T."""
    return -np.cos(np.pi * ratio)


def sawada_reflection(site: Profile) -> Estimate:
    """The longest period at which 2 + 2 ΣSᵢ cos(π(tᵢ − T)/T) has a local maximum above 2.

    Bare rock gives 2, so this is the rule of the exact first peak.
    """
    strength, time = boundaries(site)
    if (strength <= 0).all():
        raise NotApplicableError("Vs never rises with depth, so no boundary traps the waves.")

    def turn(low: float, high: float) -> tuple[Floats, Floats]:
        """The frequencies on either side of each maximum in a range."""
        grid = np.linspace(low, high, _POINTS_PER_QUARTER_WAVE + 1)
        rising = np.sin(np.pi * np.outer(grid, time)) @ (strength * time) > 0
        before = np.flatnonzero(rising[:-1] & ~rising[1:])
        return grid[before], grid[before + 1]

    quarter_wave = 1 / time[-1]
    for block in range(SEARCH_QUARTER_WAVES):
        for low, high in zip(*turn(block * quarter_wave, (block + 1) * quarter_wave), strict=True):
            # Each pass narrows the bracket 128-fold, until rounding hides the turn.
            while high - low > 1e-12 * high and (narrower := turn(low, high))[0].size:
                low, high = narrower[0][0], narrower[1][0]
            if strength @ reflection_wave(high * time) > 1e-12:
                return Estimate(float(1 / high))
    raise NotApplicableError("The single-reflection spectrum has no peak above that of bare rock.")
