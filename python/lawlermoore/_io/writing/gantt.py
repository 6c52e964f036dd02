"""Draws a schedule with Matplotlib."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from lawlermoore._base.text import printable
from lawlermoore._base.types import Floats, Ints
from lawlermoore._model.instance import Instance
from lawlermoore._model.schedule import Schedule
from lawlermoore._values.clock import Clock
from lawlermoore._values.times import SECONDS

# Blue and orange stay distinct under colour blindness, and the hatching does in grey.
_ON_TIME: dict[str, Any] = {"facecolor": "#9ec5e8", "edgecolor": "white"}
_TARDY: dict[str, Any] = {"facecolor": "#f0924c", "edgecolor": "white", "hatch": "//"}
_MERGED: dict[str, Any] = {"facecolor": "#5f97c9", "edgecolor": "white"}
_BUSY: dict[str, Any] = {"facecolor": "#d5d8dc", "edgecolor": "white"}
_IDLE: dict[str, Any] = {"color": "#7b858f", "linestyle": ":", "linewidth": 1.5}
_INK = "#1b2733"
_EDGE_POINTS = 0.7
_BAR_HEIGHT = 0.8
_FONT_POINTS = 8
_PIXELS = 1200  # along the time axis, roughly
_THINNEST = 1 / 150  # of the time axis; thinner jobs merge with their thin neighbours
_MOST_UNMERGED = 500
_MOST_IDLE_ROWS = 32
_THINNEST_SPACED_ROW = 6  # points
_MOST_DAYS = 10
_MOST_LABELS = 1500
_MOST_VECTOR_BARS = 20_000
_SHORTEST_CUT_LABEL = 8
_LONGEST_MACHINE_NAME = 24


class Bars(NamedTuple):
    """Machine by machine, in running order."""

    jobs: Ints
    rows: Ints
    starts: Floats
    ends: Floats
    tardy: NDArray[np.bool_]


def figure_size(schedule: Schedule) -> tuple[float, float]:
    return 11, min(1.5 + 0.45 * _row_count(schedule), 12)


def draw(schedule: Schedule, ax: Axes, *, own_figure: bool) -> None:
    """With `own_figure`, the layout is settled before the labels are measured against it."""
    bars = _bars(schedule)
    horizon = float(schedule.end.max(initial=0)) or 1.0
    _draw_axes(schedule, ax, horizon)
    keys = _draw_busy(ax, schedule) + _draw_idle(ax, schedule, horizon)
    keys += _draw_bars(ax, bars, horizon)
    if keys:
        ax.legend(
            handles=keys,
            loc="lower right",
            bbox_to_anchor=(1, 1),
            ncols=len(keys),
            frameon=False,
            borderaxespad=0,
        )
    if own_figure and isinstance(ax.figure, Figure) and (engine := ax.figure.get_layout_engine()):
        engine.execute(ax.figure)
    _draw_labels(ax, bars, schedule.instance.names)


def _row_count(schedule: Schedule) -> int:
    busy = np.flatnonzero(np.diff(schedule._partition._offsets))
    return max(int(busy.max(initial=0)) + 1, min(schedule.instance.machines, _MOST_IDLE_ROWS))


def _is_crowded(ax: Axes) -> bool:
    """Whether gaps between the rows, and edges, would hide the bars."""
    bottom, top = ax.get_ylim()
    return bool(ax.bbox.height * 72 / ax.figure.dpi < _THINNEST_SPACED_ROW * (bottom - top))


def _bars(schedule: Schedule) -> Bars:
    jobs = schedule._partition._sequence
    jobs = jobs[schedule.instance._data.durations[jobs] > 0]
    starts, ends = (times[jobs].astype(float) for times in (schedule.start, schedule.end))
    return Bars(jobs, schedule.assignment[jobs] + 1, starts, ends, schedule.tardy[jobs])


def _draw_axes(schedule: Schedule, ax: Axes, horizon: float) -> None:
    instance, rows = schedule.instance, _row_count(schedule)
    label = "Working time" if instance._units.calendar else "Time"
    label += f" ({instance.unit})" if instance.unit else ""
    if instance.start is not None:
        label += f" from {instance.start:%Y-%m-%d %H:%M %Z}".rstrip()
    if instance.working_hours:
        label += f", {instance.working_hours}"
    ax.set(xlim=(0, horizon * 1.01), ylim=(rows + 0.5, 0.5), xlabel=label, ylabel="Machine")
    if rows <= _MOST_IDLE_ROWS:
        ax.set_yticks(range(1, rows + 1))
    else:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    if instance._machine_names() or instance._speeds() is not None:
        ax.yaxis.set_major_formatter(_machine_labels(instance))
    if instance._units.time_scale == 1:
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda time, _: f"{time:,.10g}"))
    ax.tick_params(axis="y", length=0)
    ax.spines[["top", "right"]].set_visible(False)
    if instance.start and instance.unit and instance._units.calendar:
        _draw_days(ax, Clock(instance.start, instance._units.calendar), instance.unit, horizon)


def _machine_labels(instance: Instance) -> FuncFormatter:
    names, speeds = instance._machine_names(), instance._speeds()

    def label(row: float, _: object) -> str:
        machine = round(row) - 1
        if not 0 <= machine < instance.machines:
            return ""
        text = printable((names[machine] if names else None) or str(machine + 1))
        if len(text) > _LONGEST_MACHINE_NAME:
            text = f"\N{HORIZONTAL ELLIPSIS}{text[1 - _LONGEST_MACHINE_NAME :]}"
        if speeds is not None:
            text += f" (\N{MULTIPLICATION SIGN}{speeds[machine]:.4g})"
        return text.replace("$", r"\$")  # or it would be set as a formula

    return FuncFormatter(label)


def _draw_busy(ax: Axes, schedule: Schedule) -> list[Artist]:
    """Fill the time before each machine is free, and return the legend's key if there is any."""
    available_from, rows = schedule.instance._available_from(), _row_count(schedule)
    if available_from is None:
        return []
    half = (1 if _is_crowded(ax) else _BAR_HEIGHT) / 2
    corners = [
        [(0, row - half), (end, row - half), (end, row + half), (0, row + half)]
        for row, end in enumerate(available_from[:rows].tolist(), 1)
        if end
    ]
    ax.add_collection(PolyCollection(corners, linewidths=0, **_BUSY), autolim=False)
    return [Patch(label="busy", **_BUSY)] if corners else []


def _draw_idle(ax: Axes, schedule: Schedule, horizon: float) -> list[Artist]:
    """Dot the gaps that have room for it, and return the legend's key if there is any."""
    waits = schedule._in_user_units(schedule._waits())
    jobs = np.flatnonzero(waits >= _THINNEST * horizon)
    if not len(jobs) or _is_crowded(ax):
        return []
    ends, rows = schedule.start[jobs], schedule.assignment[jobs] + 1
    lines: Any = np.stack([ends - waits[jobs], rows, ends, rows], 1).reshape(-1, 2, 2)
    ax.add_collection(LineCollection(lines, zorder=0.9, **_IDLE), autolim=False)
    return [Line2D([], [], label="idle", **_IDLE)]


def _draw_days(ax: Axes, clock: Clock, unit: str, horizon: float) -> None:
    """The axis leaves out the pauses, so dates below it tell where the working days begin."""
    seconds = float(SECONDS[unit])
    days = clock.days(horizon * seconds, _MOST_DAYS)
    years = {day.year for day in days.values()} != {clock.start.year}
    labels = [
        f" {day:%Y-%m-%d}" if years else f" {day:%a} {day.day} {day:%b}" for day in days.values()
    ]
    ax.xaxis.remove_overlapping_locs = False
    ax.set_xticks([time / seconds for time in days], labels, minor=True, ha="left")
    ax.tick_params(axis="x", which="minor", length=0, pad=20, labelsize=_FONT_POINTS)
    ax.grid(axis="x", which="minor", color=_INK, linestyle=":", linewidth=_EDGE_POINTS)
    ax.set_axisbelow(True)


def _draw_bars(ax: Axes, bars: Bars, horizon: float) -> list[Artist]:
    """Return the legend's keys for the colours that need one."""
    if not len(bars.jobs):
        return []
    thin = (bars.ends - bars.starts < _THINNEST * horizon) & (len(bars.jobs) > _MOST_UNMERGED)
    pixel = horizon / _PIXELS
    same_row = bars.rows[1:] == bars.rows[:-1]
    touching = same_row & (bars.starts[1:] - bars.ends[:-1] < pixel)
    both_thin = touching & thin[1:] & thin[:-1]
    # Thin jobs within about a pixel share one state, so that a single tardy one still shows.
    pixels = (bars.starts / pixel).astype(np.int64)
    groups = np.r_[0, np.cumsum(~(both_thin & (pixels[1:] == pixels[:-1])))]
    tardy = np.bincount(groups, bars.tardy)[groups] > 0
    firsts = np.flatnonzero(np.r_[True, ~(both_thin & (tardy[1:] == tardy[:-1]))])
    lasts = np.r_[firsts[1:], len(thin)] - 1

    left, right, rows = bars.starts[firsts], bars.ends[lasts], bars.rows[firsts]
    # A short job with idle time around it would vanish.
    alone = np.r_[True, ~touching][firsts] & np.r_[~touching, True][lasts]
    right = np.where(alone, np.maximum(right, left + 2 * pixel), right)
    crowded = _is_crowded(ax)
    height = 1 if crowded else _BAR_HEIGHT
    top, bottom = rows - height / 2, rows + height / 2
    corners: Any = np.stack([left, top, right, top, right, bottom, left, bottom], 1).reshape(
        -1, 4, 2
    )
    edges = np.where(crowded | (right - left < 3 * pixel), 0, _EDGE_POINTS)
    tardy, merged = tardy[firsts], firsts < lasts
    keys: list[Artist] = []
    for chosen, style, meaning in (
        (~tardy & ~merged, _ON_TIME, "on time" if tardy.any() else None),
        (~tardy & merged, _MERGED, "several short jobs"),
        (tardy, _TARDY, "tardy"),
    ):
        if chosen.any():
            keys += [Patch(label=meaning, **style)] if meaning else []
            shapes = PolyCollection(
                corners[chosen],
                linewidths=edges[chosen],
                antialiaseds=False,
                rasterized=len(rows) > _MOST_VECTOR_BARS,
                **style,
            )
            ax.add_collection(shapes, autolim=False)
    return keys


def _draw_labels(ax: Axes, bars: Bars, names: tuple[str, ...] | None) -> None:
    """Name the bars that have room. A long name keeps its end, where paths differ."""
    (left, top), (right, bottom) = ax.transData.transform([(0, 0), (1, _BAR_HEIGHT)])
    probe = ax.text(0, 0, "0", fontsize=_FONT_POINTS, parse_math=False)
    digit = probe.get_window_extent()
    rooms = (bars.ends - bars.starts) * (right - left) - digit.width / 2
    wide = np.flatnonzero(rooms >= digit.width)
    if abs(bottom - top) < digit.height or len(wide) > _MOST_LABELS:
        wide = wide[:0]

    def fitted(name: str, room: float) -> str | None:
        length = min(len(name), int(1.3 * room / digit.width))
        while length >= min(len(name), _SHORTEST_CUT_LABEL):
            text = name if length == len(name) else f"\N{HORIZONTAL ELLIPSIS}{name[-length:]}"
            probe.set_text(text)
            width = probe.get_window_extent().width
            if width <= room:
                return text
            length = min(length - 1, int(length * room / width))
        return None

    for k in wide.tolist():
        job = int(bars.jobs[k])
        if text := fitted(printable(names[job]) if names else str(job + 1), rooms[k]):
            label = ax.text(
                (bars.starts[k] + bars.ends[k]) / 2,
                bars.rows[k],
                text,
                ha="center",
                va="center",
                color=_INK,
                fontsize=_FONT_POINTS,
                parse_math=False,
                clip_on=True,
                in_layout=False,
            )
            if bars.tardy[k]:  # keeps the hatching out of the letters
                label.set_bbox({"facecolor": _TARDY["facecolor"], "linewidth": 0, "pad": 1})
    probe.remove()
