"""What the headings of a site table mean."""

import re

from .._inputs import InputError
from ._text import tidy

THICKNESS, VS, DENSITY, DAMPING, SITE = "thickness_m", "vs_m_s", "density_kg_m3", "damping", "site"
NUMERIC = (THICKNESS, VS, DENSITY, DAMPING)
# Ignoring such a column would put a default in the place of the user's own values.
_LOOKALIKES = {
    DENSITY: re.compile(r"(?<!relative_)dens|rho|ρ|gamma|γ|unit_?w|(kn|kg|t)_m3|g_cm3|pcf"),
    DAMPING: re.compile(r"damp|^(xi|ξ|zeta|ζ|d_?min)(_|$)|^(qs?|[hd](_percent)?)$"),
}
_MENDS = {DENSITY: "in kg/m3", DAMPING: "as a fraction (2 % is 0.02)"}
_SITE_LOOKALIKE = re.compile(
    r"(site|bore_?hole|boring|hole|bh|station|location|loca|profile|well)(_?(id|name|no|number|code))?"
)


def heading_key(heading: str) -> str:
    """Spell "Vs (m/s)" and "VS_M_S" alike."""
    return re.sub(r"[\W_]+", "_", tidy(heading).lower().replace("%", " percent")).strip("_")


def names_sites(heading: str) -> bool:
    return bool(_SITE_LOOKALIKE.fullmatch(heading_key(heading)))


def known_columns(place: str, headings: list[str]) -> tuple[dict[str, int], list[str]]:
    """Where each known column is, and the headings of the others."""
    columns: dict[str, int] = {}
    others = []
    for position, heading in enumerate(headings):
        key = heading_key(heading)
        if key in columns:
            raise InputError(f"{place}: two columns are headed {key}. Remove or rename one.")
        if key in (*NUMERIC, SITE):
            columns[key] = position
        elif heading.strip():
            others.append(heading.strip())
    for column, pattern in _LOOKALIKES.items():
        for heading in others:
            if column not in columns and pattern.search(heading_key(heading)):
                raise InputError(
                    f"{place}: the column {heading!r} looks like {column} but is not headed so. If it is, "
                    f"head it {column} and give it {_MENDS[column]}; if not, rename or remove it."
                )
    return columns, others
