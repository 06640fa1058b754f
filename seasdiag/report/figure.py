"""Charts as a matplotlib figure."""

from __future__ import annotations

from collections.abc import Sequence

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seasdiag.report.chart import Chart

_STYLES = {"line": "-", "dashes": "--", "dots": ".", "rings": "o"}


class _ShownOnce(Figure):
    """A notebook shows a cell's result, and then every figure that is still open."""

    def _repr_html_(self) -> str | None:
        if "inline" in plt.get_backend():
            plt.close(self)
        return super()._repr_html_()


def draw(charts: Sequence[Chart], title: str) -> Figure:
    columns = 2 if len(charts) > 1 else 1
    rows = max(-(-len(charts) // columns), 1)
    figure = plt.figure(figsize=(12, 3.2 * rows), layout="constrained", FigureClass=_ShownOnce)
    figure.suptitle(title, parse_math=False)
    for position, chart in enumerate(charts, 1):
        _draw(figure.add_subplot(rows, columns, position), chart)
    return figure


def _draw(axes: Axes, chart: Chart) -> None:
    unnamed = {band.label for band in chart.bands}
    for band in chart.bands:
        axes.axvspan(band.start, band.stop, color=band.colour, label=band.label if band.label in unnamed else "")
        unnamed.discard(band.label)
    for mark in chart.marks:
        x, y, margin = mark.arrays()
        label = mark.label.replace("$", r"\$")
        if mark.kind == "bars":
            axes.bar(x, y, 0.55, color=mark.colour, label=label)
        elif mark.kind == "ribbon":
            axes.fill_between(x, y - margin, y + margin, color=mark.colour, label=label)
        elif mark.kind == "intervals":
            axes.errorbar(x, y, margin, fmt="o", color=mark.colour, label=label)
        else:
            fill = "none" if mark.kind == "rings" else mark.colour
            axes.plot(x, y, _STYLES[mark.kind], color=mark.colour, markerfacecolor=fill, label=label)
    axes.set(title=chart.title, xlim=chart.x_range, xlabel=chart.x_label, ylabel=chart.y_label)
    axes.set_xticks([value for value, _ in chart.x_ticks], [label for _, label in chart.x_ticks])
    if chart.y_ticks is not None:
        axes.set_yticks([value for value, _ in chart.y_ticks], [label for _, label in chart.y_ticks])
    if chart.key():
        axes.legend(frameon=False, fontsize="small")
