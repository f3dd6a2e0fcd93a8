"""Sawada's eq. 3."""

from ..ground._profile import Profile
from ._result import Estimate


def travel_time(site: Profile) -> Estimate:
    """T = Σ 4Hᵢ/Vᵢ."""
    return Estimate(4 * site.travel_time)
