"""What a formula returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimate:
    """A formula's `period` (s) and `amplification`, which is None if the formula gives none.

    Where the formula does not apply, `period` is None and `reason` says why. `notes` says what the
    formula did to the profile.
    """

    period: float | None
    amplification: float | None = None
    reason: str | None = None
    notes: tuple[str, ...] = ()


class NotApplicableError(Exception):
    """Raised inside a formula, with the reason; `estimate` turns it into a result."""
