"""`plot_gantt`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lawlermoore._base.errors import InputTypeError
from lawlermoore._base.extras import require
from lawlermoore._model.schedule import Schedule

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_gantt(schedule: Schedule, ax: Axes | None = None) -> Axes:
    """Draw a row for each machine, with names where they fit and tardy jobs hatched.

    Machines and jobs without names are numbered from 1. Each family has a colour. A legend
    explains the rest: changeovers, downtime, busy and idle time, due dates and deadlines.

    Args:
        schedule: Such as `result.schedule`.
        ax: Where to draw. The default is a new pyplot figure.

    Returns:
        The axes.

    Raises:
        ImportError: If Matplotlib is not installed.
    """
    if not isinstance(schedule, Schedule):
        raise InputTypeError(
            f"schedule must be a Schedule, such as result.schedule, not {type(schedule).__name__}"
        )
    require("matplotlib", "plot", "A Gantt chart")
    from lawlermoore._io.writing.gantt import draw, figure_size

    own_figure = ax is None
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=figure_size(schedule), layout="constrained").add_subplot()
    draw(schedule, ax, own_figure=own_figure)
    return ax
