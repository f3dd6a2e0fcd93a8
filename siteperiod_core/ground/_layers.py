"""The validated arrays behind both Profile and ProfileSet."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._inputs import Floats, InputError, as_floats
from ._density import FASTEST_VS, boore_density

Flags = NDArray[np.bool_]

DEFAULT_DAMPING = 0.02
# G* = G(√(1 − 4h²) + 2ih) has no value past this, and 0.5 or more is nearly always a percentage.
_DAMPING_LIMIT = 0.5
# Wide enough for any ground; a value in g/cm³, kN/m³ or lb/ft³ falls below it, and one in N/m³ above.
_DENSITY_RANGE = (200.0, 10_000.0)
# Far outside any ground, and far inside what would overflow in the solvers.
_SMALLEST, _LARGEST = 1e-15, 1e15


class Optional(NamedTuple):
    """A property that may be left out: its values, and where they are to be assumed."""

    values: Floats
    missing: Flags

    def spread(self, shape: tuple[int, ...]) -> "Optional":
        """One flat entry for each place in `shape`."""
        return Optional(*(np.broadcast_to(part, shape).flatten() for part in self))  # type: ignore[arg-type]


def optional(name: str, values: object) -> Optional:
    """Tell None, which asks for the default, from NaN, which is refused."""
    floats = as_floats(name, values)
    missing = np.isnan(floats)
    if missing.any():
        missing = np.asarray(np.array(values, dtype=object) == None)  # noqa: E711 (elementwise)
    return Optional(floats, missing)


@dataclass(frozen=True, eq=False)
class Layers:
    """Sites end to end: site i is rows offsets[i] to offsets[i + 1].

    The last row of a site is its half-space, of infinite thickness; its vs is NaN where there is none.
    """

    offsets: NDArray[np.int64]
    thickness: Floats
    vs: Floats
    density: Floats
    damping: Floats
    density_assumed: Flags
    damping_assumed: Flags

    def __post_init__(self) -> None:
        for array in self._arrays():
            array.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy is read-only too.
        return Layers, tuple(self._arrays())

    def _arrays(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)]

    def site(self, index: int) -> "Layers":
        start, stop = self.offsets[index : index + 2]
        offsets = np.array([0, stop - start], dtype=np.int64)
        return Layers(offsets, *(array[start:stop] for array in self._arrays()[1:]))

    @staticmethod
    def join(sites: Sequence["Layers"]) -> "Layers":
        offsets = np.cumsum([0, *(site.vs.size for site in sites)], dtype=np.int64)
        columns = zip(*(site._arrays()[1:] for site in sites), strict=True)
        return Layers(offsets, *(np.concatenate(column) for column in columns))

    def sum_over_soil(self, values: Floats) -> Floats:
        """For each site, the sum of `values` over the rows above its half-space."""
        return np.add.reduceat(np.where(np.isinf(self.thickness), 0.0, values), self.offsets[:-1])


def refuse(bad: Flags, values: Floats, message: str, place: Callable[[int], str]) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise InputError(f"{place(row)}: {message.format(values[row])}")


def check_damping(damping: Floats, given: Flags, place: Callable[[int], str]) -> None:
    allowed = (damping >= 0) & (damping < _DAMPING_LIMIT)
    message = f"damping is {{:g}}; give a fraction from 0 to under {_DAMPING_LIMIT} (5 % is 0.05)."
    refuse(given & ~allowed, damping, message, place)


def build_layers(
    offsets: NDArray[np.int64],
    thickness: Floats,
    vs: Floats,
    density: Optional,
    damping: Optional,
    has_half_space: Flags | bool,
    place: Callable[[int], str],
) -> Layers:
    """Validate flat arrays, which the result then owns, and fill in what is missing.

    `place` names a row in an error. The thickness in a half-space row is not read.
    """
    bases = offsets[1:] - 1
    soil = np.ones(vs.size, dtype=bool)
    soil[bases] = False
    present = soil.copy()
    present[bases] = has_half_space
    thickness[bases] = np.inf

    bad = soil & ~(np.isfinite(thickness) & (thickness > 0))
    refuse(bad, thickness, "thickness is {:g}; give a finite thickness above 0, in m.", place)
    bad = present & ~(np.isfinite(vs) & (vs > 0))
    refuse(bad, vs, "vs is {:g}; give a finite shear-wave velocity above 0, in m/s.", place)
    for name, values, rows in (("thickness", thickness, soil), ("vs", vs, present)):
        bad = rows & ((values < _SMALLEST) | (values > _LARGEST))
        refuse(bad, values, name + " is {:g}, which no ground has; check the number and its unit.", place)
    lightest, heaviest = _DENSITY_RANGE
    bad = present & ~density.missing & ~((density.values >= lightest) & (density.values <= heaviest))
    message = f"density is {{:g}}; give it in kg/m3, from {lightest:g} to {heaviest:g} (1.8 g/cm3 is 1800)."
    refuse(bad, density.values, message, place)
    check_damping(damping.values, present & ~damping.missing, place)

    density_assumed = present & density.missing
    message = f"vs is {{:g}}, and no density can be assumed above {FASTEST_VS:g} m/s; check vs or give one."
    refuse(density_assumed & (vs > FASTEST_VS), vs, message, place)
    if density_assumed.any():
        density.values[density_assumed] = boore_density(vs[density_assumed])
    damping_assumed = present & damping.missing
    damping.values[damping_assumed] = DEFAULT_DAMPING
    return Layers(offsets, thickness, vs, density.values, damping.values, density_assumed, damping_assumed)
