"""What a code's rule returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Classification:
    """A `site_class`, the `reason` for it, and `notes` on what could change it."""

    site_class: str
    reason: str
    notes: tuple[str, ...] = ()
