"""Profiles from a site table."""

import os
from itertools import groupby
from pathlib import Path

import numpy as np

from .._inputs import InputError, unknown_name
from ..ground._layers import build_layers, optional
from ..ground._profile import Profile, row_name
from ..ground._profile_set import ProfileSet
from ._headings import DAMPING, DENSITY, SITE, THICKNESS, VS
from ._table import NO_THICKNESS, Row, Table, read_table

# No ground lies outside this, so a value that does is in another unit.
_PLAUSIBLE_VS = (10.0, 10_000.0)


def _rows_by_site(table: Table) -> dict[str, list[Row]]:
    sites: dict[str, list[Row]] = {}
    for name, group in groupby(table.rows, lambda row: row.cells.get(SITE, table.path.stem)):
        rows = list(group)
        if not name:
            raise table.error(rows[0], f"{SITE} is empty. Name the site in every row.")
        if name in sites:
            raise table.error(
                rows[0],
                f"site {name!r} began at row {sites[name][0].line}. Keep the rows of a site together.",
            )
        sites[name] = rows
    return sites


def _thickness(table: Table, row: Row, is_last: bool) -> float | None:
    """None for the half-space."""
    if row.cells[THICKNESS].lower() not in NO_THICKNESS:
        thickness = table.number(row, THICKNESS)
        return None if is_last and thickness == 0 else thickness
    if not is_last:
        raise table.error(
            row,
            f"there is no {THICKNESS}, which marks the half-space, but more layers follow. Give the "
            "thickness, or make this the last row of the site.",
        )
    return None


def _velocity(table: Table, row: Row) -> float:
    vs = table.number(row, VS)
    if vs is None:
        raise table.error(row, f"{VS} is missing. Give the shear-wave velocity in m/s.")
    slowest, fastest = _PLAUSIBLE_VS
    if 0 < vs < slowest:
        raise table.error(row, f"{VS} is {vs:g}, which looks like km/s. Give it in m/s: {vs * 1000:g}.")
    if vs > fastest:
        raise table.error(row, f"{VS} is {vs:g}, faster than any rock. Give it in m/s.")
    return vs


def _profile(table: Table, name: str, rows: list[Row]) -> Profile:
    values = [
        (
            _thickness(table, row, is_last=row is rows[-1]),
            _velocity(table, row),
            table.number(row, DENSITY),
            table.number(row, DAMPING),
        )
        for row in rows
    ]
    has_half_space = values[-1][0] is None
    if not has_half_space:
        values.append((None, np.nan, None, None))
    if len(values) == 1:
        raise table.error(rows[0], "there is a half-space but no layer above it. Add the soil layers.")
    thickness, vs, density, damping = zip(*values, strict=True)
    layers = build_layers(
        np.array([0, len(values)], dtype=np.int64),
        np.array(thickness, dtype=float),
        np.array(vs),
        optional("density", density),
        optional("damping", damping),
        has_half_space,
        lambda index: f"{table.path}, row {rows[index].line} ({row_name(index, len(values) - 1)})",
    )
    return Profile._wrap(layers, (name,), table.notes)


def read_profile(path: str | os.PathLike[str], *, site: str | None = None) -> Profile:
    """One site from a CSV file headed `thickness_m,vs_m_s[,density_kg_m3,damping]`.

    Rows run from the surface down, and a last row with no thickness is the half-space. From a file of many
    sites, `site` picks one by name.
    """
    table = read_table(Path(path))
    sites = _rows_by_site(table)
    if site is None:
        site = next(iter(sites))
        if len(sites) > 1:
            raise InputError(
                f"{path} holds {len(sites)} sites. Pick one with --site {site} (in Python, site={site!r}), "
                "or read them all with read_profiles."
            )
    elif site not in sites:
        raise InputError(f"{path}: {unknown_name('site', site, sites)}")
    return _profile(table, site, sites[site])


def read_profiles(path: str | os.PathLike[str]) -> ProfileSet:
    """Every site of a CSV file like that of read_profile, with a `site` column that names each row's site."""
    table = read_table(Path(path))
    return ProfileSet(_profile(table, name, rows) for name, rows in _rows_by_site(table).items())
