"""The three ground groups of the Japan Road Association's bridge specifications.

The limits are those that Sawada (2004) quotes. The side that a limit belongs to and the Vs of the base are
from a secondary source, Iwate University's lecture notes.
"""

import numpy as np

from ..ground._profile import Profile
from ._result import Classification

_BASE_VS = 300.0


def _group(period: float) -> tuple[str, str]:
    # Rounded so that a period that is 0.6 s on paper does not fall short of it.
    period = round(period, 12)
    if period < 0.2:
        return "I", "under 0.2 s"
    if period < 0.6:
        return "II", "from 0.2 to under 0.6 s"
    return "III", "0.6 s or more"


def japan_road(site: Profile) -> Classification:
    """By TG = 4 ΣHᵢ/Vᵢ down to the base: the ground from which Vs stays at 300 m/s or more."""
    vs = site._layers.vs[~np.isnan(site._layers.vs)]
    tops = np.append(0.0, np.cumsum(site.thickness))
    periods = np.append(0.0, np.cumsum(4 * site.thickness / site.vs))
    stiff = vs >= _BASE_VS
    reached = bool(stiff[-1])
    base = int(np.flatnonzero(~stiff).max(initial=-1)) + 1 if reached else site.vs.size
    group, limits = _group(periods[base])

    notes = []
    if reached:
        reason = (
            f"TG = {periods[base]:.4g} s, which is {limits}. The base (Vs of {_BASE_VS:g} m/s or more) "
            f"is at {tops[base]:g} m."
        )
    else:
        reason = (
            f"TG is at least {periods[base]:.4g} s, which is {limits}. The log ends above the base (Vs of "
            f"{_BASE_VS:g} m/s or more), so TG is summed to {tops[base]:g} m"
            + ("." if group == "III" else " and the true group may be softer.")
        )
    first_stiff = int(stiff.argmax())
    if stiff.any() and (other := _group(periods[first_stiff])[0]) != group:
        notes.append(
            f"Layer {first_stiff + 1} reaches {_BASE_VS:g} m/s but has slower ground beneath, so it is not "
            f"taken as the base. If it were, the group would be {other}."
        )
    return Classification(group, reason, tuple(notes))
