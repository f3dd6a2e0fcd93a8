"""The boundaries between layers, as Sawada's reflection formulas see them."""

import numpy as np

from .._inputs import Floats
from ..ground._profile import Profile
from ._result import NotApplicableError

NO_RESONANCE = (
    "The formula has no fundamental peak here. It weights deep boundaries most, and needs Vs to rise across "
    "them on balance."
)


def boundaries(site: Profile) -> tuple[Floats, Floats]:
    """For the bottom of each layer: Sᵢ = (Vᵢ₊₁ − Vᵢ)/(Vᵢ₊₁ + Vᵢ) (eq. 13) and tᵢ = Σ 4Hₖ/Vₖ (eq. 12)."""
    vs = site._layers.vs
    if np.isnan(vs[-1]):
        raise NotApplicableError("The formula needs the Vs of a half-space, and the profile has none.")
    return np.diff(vs) / (vs[1:] + vs[:-1]), np.cumsum(4 * site.thickness / site.vs)
