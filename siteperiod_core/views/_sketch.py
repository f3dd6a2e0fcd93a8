"""A drawing of layered ground."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle


def layer_sketch(axes: Axes, labels: Sequence[str]) -> None:
    """Stack one band for each label, the last being the half-space.

    Band i runs from y = i down to y = i + 1, and x from 0 to 1, for drawing on top.
    """
    for index, label in enumerate(labels):
        is_base = index == len(labels) - 1
        shade = "0.75" if is_base else ("#F3E9D2", "#E6D5AE")[index % 2]
        axes.add_patch(Rectangle((0, index), 1, 1, facecolor=shade, linewidth=0, label=f"band {index + 1}"))
        axes.plot([0, 1], [index, index], color="black", linewidth=1, label=f"top of band {index + 1}")
        axes.text(0.03, index + 0.5, label, verticalalignment="center")
    axes.set(xlim=(0, 1), ylim=(len(labels), -0.05))
    axes.set_axis_off()
