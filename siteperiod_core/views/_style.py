"""The one style of every figure."""

from pathlib import Path

import matplotlib.style


def use_style() -> None:
    """Draw all later figures in the project's style."""
    matplotlib.style.use(Path(__file__).with_name("siteperiod.mplstyle"))
