"""Sawada's eq. 1: the ground displacement used in the design of buried structures."""

import numpy as np
from numpy.typing import ArrayLike

from .._inputs import Floats, non_negative, positive


def ground_displacement(
    depths: ArrayLike, *, period: float, thickness: float, spectral_velocity: float
) -> Floats:
    """u(z) = (2/π²) S_V T cos(πz/2H) in m, relative to the base, and 0 beneath it.

    The soil, `thickness` m deep, is one oscillator of this `period` (s). `spectral_velocity` (m/s) is the
    bedrock's velocity response spectrum at that period.

    >>> ground_displacement([0, 10, 20], period=0.5, thickness=20, spectral_velocity=0.8).round(4)
    array([0.0811, 0.0573, 0.    ])
    """
    share = non_negative("depths", depths, "m") / positive("thickness", thickness, "m")
    velocity = non_negative("spectral_velocity", spectral_velocity, "m/s")
    surface = 2 / np.pi**2 * velocity * positive("period", period, "s")
    return np.where(share < 1, surface * np.cos(np.pi / 2 * share), 0.0)
