"""Sawada's eq. 5: Rayleigh's quotient for uniform density on a rigid base (Dobry et al. 1976)."""

import numpy as np

from .._inputs import Floats
from ..ground._profile import Profile
from ._result import Estimate, NotApplicableError

# The formula takes the strain as constant in a layer: one undivided layer gives 0.785 of its period.
_PIECES = 100
_MOST_STEPS = 1000


def _sublayers(site: Profile, subdivide: bool) -> tuple[Floats, Floats]:
    """Thickness and vs, cut so that no piece holds over a hundredth of the depth or the travel time."""
    if not subdivide:
        return site.thickness, site.vs
    share = np.maximum(site.thickness / site.depth, site.thickness / site.vs / site.travel_time)
    pieces = np.maximum(np.ceil((_PIECES * share).round(9)), 1).astype(int)
    return np.repeat(site.thickness / pieces, pieces), np.repeat(site.vs, pieces)


def _step(thickness: Floats, vs: Floats, load: Floats) -> tuple[float, Floats]:
    """The period and the mid-layer deflection of the column under a body force `load`."""
    force = load * thickness
    strain = (np.cumsum(force) - force / 2) / vs**2
    drift = strain * thickness
    deflection = np.cumsum(drift[::-1])[::-1] - drift / 2
    omega_squared = ((vs * strain) ** 2 @ thickness) / (deflection**2 @ thickness)
    return float(2 * np.pi / np.sqrt(omega_squared)), deflection / deflection[0]


def rayleigh(site: Profile, *, subdivide: bool = True) -> Estimate:
    """The first step: ω² = 4 ΣHᵢzᵢ²/Vᵢ² / ΣHᵢ(Xᵢ + Xᵢ₊₁)², with X the deflection under a uniform load."""
    thickness, vs = _sublayers(site, subdivide)
    return Estimate(_step(thickness, vs, np.ones(vs.size))[0])


def rayleigh_iterated(site: Profile, *, subdivide: bool = True) -> Estimate:
    """Each deflection becomes the next load, until the period settles."""
    thickness, vs = _sublayers(site, subdivide)
    previous, shape = 0.0, np.ones(vs.size)
    for _ in range(_MOST_STEPS):
        period, shape = _step(thickness, vs, shape)
        if abs(period - previous) < 1e-10 * period:
            return Estimate(period)
        previous = period
    raise NotApplicableError(f"The iteration did not settle in {_MOST_STEPS} steps.")
