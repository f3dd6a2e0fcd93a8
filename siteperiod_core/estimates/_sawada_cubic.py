"""Sawada's eqs. 14 to 17: the cosine of eq. 11 as a cubic."""

from .._inputs import Floats
from ..ground._profile import Profile
from ._boundaries import NO_RESONANCE, boundaries
from ._result import Estimate, NotApplicableError


def cubic_wave(ratio: Floats) -> Floats:
    """Eq. 14 as printed, for t/T. It runs from 0 to 1 where the cosine runs from −1 to 1."""
    return -2 * ratio**3 + 3 * ratio**2


def sawada_cubic(site: Profile) -> Estimate:
    """T = ΣSᵢtᵢ³ / ΣSᵢtᵢ²."""
    strength, time = boundaries(site)
    second, third = strength @ time**2, strength @ time**3
    if second <= 0 or third <= 0:
        raise NotApplicableError(NO_RESONANCE)
    return Estimate(float(third / second))
