"""The notebooks, data and reference figures that come with the package."""

from pathlib import Path

from .._inputs import check_choice

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the three folders inside the package; in a checkout they lie beside it.
IN_CHECKOUT = not (_PACKAGE / "_bundle").is_dir()
ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_bundle"
DATA, FIGURES, NOTEBOOKS = ROOT / "data", ROOT / "figures", ROOT / "notebooks"


def data_path(name: str) -> Path:
    """The path of an example site or a paper's table that comes with the package.

    >>> data_path("sites/zhang_zhao.csv").is_file()
    True
    """
    check_choice("data file", name, sorted(path.relative_to(DATA).as_posix() for path in DATA.rglob("*.csv")))
    return DATA / name
