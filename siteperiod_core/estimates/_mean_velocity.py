"""Sawada's eq. 4."""

from ..ground._profile import Profile
from ._result import Estimate


def mean_velocity(site: Profile) -> Estimate:
    """T = 4H/V, with V = ΣVᵢHᵢ/H."""
    return Estimate(4 * site.depth**2 / float(site.vs @ site.thickness))
