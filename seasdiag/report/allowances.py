"""What the calibrated test allowed for in a series: calendar effects, volatile stretches and outliers."""

from __future__ import annotations

from dataclasses import replace

from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.judge.result import Result
from seasdiag.report import calendars
from seasdiag.stats.calibrated.volatility import Stretch

_MOST = 12


def allowances(result: Result) -> dict[str, str]:
    """A line under each heading that has anything to list."""
    if not (result.series and (main := result.findings[CALIBRATED])):
        return {}
    label = result.series.calendar.label
    largest = sorted(main.outliers, key=lambda each: -abs(each.t))[:_MOST]
    outliers = [
        f"{each.kind} in {label(each.index)} ({calendars.signed(each.size, main.in_logs)}, t\u00a0=\u00a0{each.t:.1f})"
        for each in main.outliers
        if each in largest
    ]
    if smaller := len(main.outliers) - len(largest):
        outliers.append(f"and {smaller} smaller, which the JSON lists")
    found = {
        "Volatile stretches": [
            f"{label(each.start)} to {label(each.stop - 1)} (noise up to {each.ratio:.1f} times the usual)"
            for each in volatile(result)
        ],
        "Outliers taken out": outliers,
    }
    return calendars.lines(result) | {heading: "; ".join(items) for heading, items in found.items() if items}


def volatile(result: Result) -> list[Stretch]:
    """Stretches that touch are joined, under the larger of their ratios."""
    joined: list[Stretch] = []
    for each in main.volatile if (main := result.findings[CALIBRATED]) else ():
        if joined and each.start <= joined[-1].stop:
            joined[-1] = replace(joined[-1], stop=each.stop, ratio=max(joined[-1].ratio, each.ratio))
        else:
            joined.append(each)
    return joined
