"""Density where none was measured."""

import numpy as np

from .._inputs import Floats

# Past this the polynomial for Vp turns over and the density falls.
FASTEST_VS = 5000.0


def boore_density(vs: Floats) -> Floats:
    """Density (kg/m³) from shear-wave velocity (m/s), after Boore (2016).

    >>> boore_density(np.array([270.0, 410.0])).round()
    array([1908., 1981.])
    """
    km_s = vs / 1000
    vp = np.polyval([-0.0251, 0.2683, -0.8206, 2.0947, 0.9409], km_s)
    soil = 1 + 1.53 * km_s**0.85 / (0.35 + 1.889 * km_s**1.7)
    rock = 1.74 * vp**0.25
    hard_rock = np.polyval([0.000106, -0.0043, 0.0671, -0.4721, 1.6612, 0.0], vp)
    return 1000 * np.select([km_s < 0.30, km_s < 3.55], [soil, rock], hard_rock)
