"""Sawada's eqs. 18 to 22: the cosine of eq. 11 as a quartic."""

import numpy as np

from .._inputs import Floats
from ..ground._profile import Profile
from ._boundaries import NO_RESONANCE, boundaries
from ._result import Estimate, NotApplicableError


def quartic_wave(ratio: Floats) -> Floats:
    """Eq. 18, for t/T."""
    return 2 * ratio**4 - 8 * ratio**3 + 8 * ratio**2 - 1


def real_root(strength: Floats, time: Floats) -> tuple[int, float]:
    """How many boundaries are kept so that eq. 22 is real, and its value; NaN if it is no fundamental."""
    second, third, fourth = (np.cumsum(strength * time**power) for power in (2, 3, 4))
    discriminant = 9 * third**2 - 8 * second * fourth
    # The top boundary alone always gives a real root.
    last = int(np.flatnonzero(discriminant >= 0)[-1])
    numerator = 3 * third[last] + np.sqrt(discriminant[last])
    if second[last] <= 0 or numerator <= 0:
        return last + 1, np.nan
    return last + 1, float(numerator / (4 * second[last]))


def sawada_quartic(site: Profile) -> Estimate:
    """T = (3ΣSt³ + √(9(ΣSt³)² − 8 ΣSt² ΣSt⁴)) / (4ΣSt²), dropping the deepest layers until it is real."""
    strength, time = boundaries(site)
    kept, period = real_root(strength, time)
    if np.isnan(period):
        raise NotApplicableError(NO_RESONANCE)
    if kept == time.size:
        return Estimate(period)
    dropped = "the deepest layer" if time.size - kept == 1 else f"the {time.size - kept} deepest layers"
    base = site.thickness[:kept].sum()
    return Estimate(period, notes=(f"Dropped {dropped} to get a real root; the base is at {base:g} m.",))
