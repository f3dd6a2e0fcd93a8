import numpy as np
import pytest
from matplotlib.figure import Figure

from siteperiod_core.reproduce._figure_data import drawn_data, drift, to_csv


def drawing(height=4.0, label="curve", points=2):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.plot([1, 2][:points], [np.nan, height][:points], label=label)
    left.scatter([5], [6])
    right.bar([7], [8], label="bars")
    right.barh([9], [10], label="bars")
    return drawn_data(figure)


def test_the_csv_holds_what_is_drawn():
    assert to_csv(drawing()).decode().splitlines() == [
        "panel,series,x,y",
        "1,curve,1,nan",
        "1,curve,2,4",
        "1,unlabelled,5,6",
        "2,bars,7,8",
        "2,bars (2),10,9",
    ]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"height": 4.0001}, "1 of 2 points moved"),
        ({"height": np.nan}, "1 of 2 points moved"),
        ({"label": "other"}, "no longer drawn"),
        ({"points": 1}, "has 1 points, not 2"),
    ],
)
def test_drift_is_found_and_rounding_is_not(tmp_path, change, message):
    path = tmp_path / "fig.csv"
    assert drift(drawing(), path) == ["there are no reference numbers"]
    path.write_bytes(to_csv(drawing()))
    assert drift(drawing(height=4 + 1e-9), path) == []
    assert message in drift(drawing(**change), path)[0]


@pytest.mark.parametrize("kind", ["imshow", "pcolormesh", "contour"])
def test_nothing_is_drawn_unchecked(kind):
    figure = Figure()
    getattr(figure.subplots(), kind)(np.eye(3))
    with pytest.raises(NotImplementedError, match="unchecked"):
        drawn_data(figure)
