"""The time-averaged velocity of the top 30 m."""

import numpy as np

from ._profile import Profile, require_profile

VS30_DEPTH = 30.0


def vs30(site: Profile) -> float | None:
    """30 m over the shear-wave travel time through the top 30 m, in m/s.

    The half-space fills what the layers leave of the 30 m. None if the log ends higher and has none.

    >>> from siteperiod_core import HalfSpace
    >>> round(vs30(Profile([10], [200], half_space=HalfSpace(vs=1000))), 1)
    428.6
    """
    require_profile(site)
    layers = site._layers
    # Rounded so that thicknesses which add up to 30 m on paper reach it.
    if site.half_space is None and round(site.depth, 9) < VS30_DEPTH:
        return None
    within = np.diff(np.minimum(np.cumsum(layers.thickness), VS30_DEPTH), prepend=0.0)
    return VS30_DEPTH / float(np.nansum(within / layers.vs))
