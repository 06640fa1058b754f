"""Figures in words, for the pages and the terminal alike."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from typing import Any

Record = dict[str, Any]
"""A line of the summary, or other JSON."""


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.2f}" if 0.1 <= abs(value) < 100 else f"{value:.2g}"


def pvalue(value: float | None) -> str:
    """With a third digit where two would look like a usual level."""
    if value is None or value < 1e-4:
        return "–" if value is None else "< 0.0001"
    return f"{value:.3g}" if f"{value:.2g}" in ("0.001", "0.01", "0.05") else f"{value:.2g}"


def p_is(value: float) -> str:
    return f"p {'' if value < 1e-4 else '= '}{pvalue(value)}"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def size(value: float, in_logs: bool) -> str:
    return f"{number(100 * math.expm1(value))}%" if in_logs else number(value)


def sentence(text: str) -> str:
    """A message as a sentence. One that starts with a file's name keeps its spelling."""
    first = text.partition(" ")[0]
    return f"{text[0].upper() + text[1:] if first.isalpha() else text}{'.' * (not text.endswith(('.', '?')))}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def shortened(names: Sequence[str], width: int) -> list[str]:
    """Long names cut to ``width``. Each keeps its start, its end, and the place where it parts from its neighbours."""
    ordered, parting = sorted(set(names)), {}
    for index, name in enumerate(ordered):
        others = [each for each in ordered[max(index - 1, 0) : index + 2] if each != name]
        common = max((len(os.path.commonprefix([name, each])) for each in others), default=0)  # noqa: RUF071
        parting[name] = name.rfind(" ", max(common - 8, 0), common) + 1 or max(common - 3, 0)

    def cut(name: str) -> str:
        head, start = width // 4, parting[name]
        rest = width - head - 1
        if len(name) <= width:
            return name
        if start < width // 2:
            return f"{name[:rest]}…{name[-head:]}"
        return f"{name[:head]}…{name[-rest:] if start + rest >= len(name) else name[start : start + rest - 1] + '…'}"

    return [cut(name) for name in names]


def unit(in_logs: bool) -> str:
    """The label of an axis that shows seasonal effects."""
    return "Percent of the trend" if in_logs else "Units of the series"
