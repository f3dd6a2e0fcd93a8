"""The table of methods. A new formula is one file and one line here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Literal

from .._inputs import InputError, check_choice
from ..ground._profile import Profile, require_profile
from ._mean_velocity import mean_velocity
from ._rayleigh import rayleigh, rayleigh_iterated
from ._result import Estimate, NotApplicableError
from ._sawada_cubic import sawada_cubic
from ._sawada_quartic import sawada_quartic
from ._sawada_reflection import sawada_reflection
from ._travel_time import travel_time


@dataclass(frozen=True)
class Method:
    """A formula's `source`, and its `target`: the exact period that it sets out to give."""

    _formula: Callable[..., Estimate] = field(repr=False)
    source: str
    target: Literal["rigid_base", "first_peak"]


METHODS: Mapping[str, Method] = MappingProxyType(
    {
        "travel_time": Method(travel_time, "Sawada eq. 3", "rigid_base"),
        "mean_velocity": Method(mean_velocity, "Sawada eq. 4", "rigid_base"),
        "rayleigh": Method(rayleigh, "Sawada eq. 5, first step", "rigid_base"),
        "rayleigh_iterated": Method(rayleigh_iterated, "Sawada eq. 5, iterated", "rigid_base"),
        "sawada_reflection": Method(sawada_reflection, "Sawada eq. 11", "first_peak"),
        "sawada_cubic": Method(sawada_cubic, "Sawada eq. 17", "first_peak"),
        "sawada_quartic": Method(sawada_quartic, "Sawada eq. 22", "first_peak"),
    }
)


def estimate(site: Profile, method: str, **options: object) -> Estimate:
    """The period by a simplified formula, named in METHODS.

    The two Rayleigh methods take `subdivide=False` to use the layers as logged.

    >>> estimate(Profile([10, 20], [100, 400]), "mean_velocity").period
    0.4
    >>> estimate(Profile([10, 20], [100, 400]), "sawada_quartic").reason
    'The formula needs the Vs of a half-space, and the profile has none.'
    """
    require_profile(site)
    check_choice("method", method, METHODS)
    formula = METHODS[method]._formula
    known = formula.__kwdefaults__ or {}
    for option in options:
        if option not in known:
            raise InputError(f"{method} has no option {option!r}. It takes: {', '.join(known) or 'none'}.")
    try:
        return formula(site, **options)
    except NotApplicableError as error:
        return Estimate(None, reason=str(error))
