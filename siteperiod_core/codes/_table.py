"""The table of codes. A new code is one file and one line here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType

from .._inputs import check_choice
from ..ground._profile import Profile, require_profile
from ._japan_road import japan_road
from ._result import Classification


@dataclass(frozen=True)
class Code:
    """A code's `title`, and its `status`: how far our rule was checked against the code's own text."""

    _rule: Callable[[Profile], Classification] = field(repr=False)
    title: str
    status: str


_SECONDARY = "Rule confirmed from secondary sources, not from the standard itself."

CODES: Mapping[str, Code] = MappingProxyType(
    {
        "japan_road": Code(japan_road, "Japan Road Association, highway bridges", _SECONDARY),
    }
)


def classify(site: Profile, code: str) -> Classification:
    """The site's class under a seismic code, named in CODES, with the reason.

    >>> from siteperiod_core import HalfSpace
    >>> classify(Profile([20], [200], half_space=HalfSpace(vs=500)), "japan_road").site_class
    'II'
    """
    require_profile(site)
    check_choice("code", code, CODES)
    return CODES[code]._rule(site)
