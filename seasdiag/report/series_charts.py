"""The charts of one series, from its record."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from seasdiag.report.chart import BLUE, GREY, INK, ORANGE, PALETTE, Chart, Mark, season_axis
from seasdiag.report.wording import Record, number, percent


def charts(record: Record) -> dict[str, Chart]:
    """Those for which the record has the figures."""
    if not any(value is not None for key in ("series", "si") for value in record.get("data", {}).get(key) or ()):
        return {}
    estimates = record["estimates"]
    wanted = {
        "series": (_series, True),
        "pattern": (_pattern, "pattern" in estimates),
        "threshold": (_threshold, record["f_threshold"] and record["f_stable"] is not None),
        "si": (_si, record["status"] == "ok"),
        "acf": (_acf, "error_model" in estimates),
        "dynamics": (_dynamics, "periodic_ar" in estimates),
        "change": (_change, "earlier_and_later_effects" in estimates),
    }
    return {name: draw(record) for name, (draw, possible) in wanted.items() if possible}


def effect_marks(pattern: dict[str, Any], colour: str, label: str = "", offset: float = 0) -> Mark:
    """A pattern with its intervals, in percent of the level if it was estimated in logarithms."""
    effects, margins = np.array(pattern["effects"]), np.array(pattern["margins"])
    if pattern["in_logs"]:
        effects, margins = 100 * np.expm1(effects), 100 * np.exp(effects) * margins
    return Mark("intervals", np.arange(len(effects)) + offset, effects, colour, label, margins)


def level(span: Sequence[float], y: float, colour: str = GREY, label: str = "") -> Mark:
    return Mark("dashes", span, [y, y], colour, label)


def _series(record: Record) -> Chart:
    data = record["data"]
    values, dates = np.array(data["series"] or data["si"], dtype=float), data["dates"]
    times = np.arange(len(values))
    marks = [Mark("line", times, values, BLUE, "Series" if data["series"] else "SI")]
    if data["trend"] and data["series"]:
        marks.append(Mark("line", times, data["trend"], INK, "Trend"))
    if events := [outlier["index"] for outlier in record["estimates"].get("outliers", ())]:
        marks.append(Mark("rings", events, values[events], ORANGE, "Outlier or level shift"))
    period = record["period"]
    step = period * math.ceil(len(values) / period / 12)
    starts = range((1 - data["first_season"]) % period, len(values), step)
    yearly = len({dates[index][:4] for index in starts}) == len(starts)
    ticks = [(index, dates[index][:4] if yearly else dates[index]) for index in starts]
    title = "Series and trend" if data["trend"] and data["series"] else "Series" if data["series"] else "SI values"
    return Chart(title, "", marks, (-1, len(values)), ticks, wide=True)


def _pattern(record: Record) -> Chart:
    pattern = record["estimates"]["pattern"]
    span, ticks = season_axis(record["data"]["seasons"])
    unit = "Percent above or below the trend" if pattern["in_logs"] else "In the units of the series"
    marks = [level(span, 0), effect_marks(pattern, BLUE)]
    return Chart("Seasonal pattern", f"{unit}, with 95% intervals from the calibrated test.", marks, span, ticks)


def _threshold(record: Record) -> Chart:
    actual, needed = record["f_stable"], record["f_threshold"]
    marks = [Mark("bars", [x], [y], colour) for x, y, colour in ((0, actual, BLUE), (1, needed, ORANGE), (2, 7, GREY))]
    marks.append(level((-0.5, 2.5), needed, ORANGE))
    ticks = [(0, f"Its F: {number(actual)}"), (1, f"It needs: {number(needed)}"), (2, "Rule of thumb: 7")]
    caption = "With no seasonality, noise like this series' exceeds the dashed line "
    caption += f"{percent(record['settings']['alpha'])} of the time."
    return Chart("The F that this series needs", caption, marks, (-0.5, 2.5), ticks)


def _si(record: Record) -> Chart:
    data, period = record["data"], record["period"]
    span, ticks = season_axis(data["seasons"])
    times = np.arange(len(data["si"]))
    x = (times + data["first_season"] - 1) % period + 0.6 * (times / len(times) - 0.5)
    marks = [level(span, 1 if record["mode"] == "multiplicative" else 0), Mark("dots", x, data["si"], GREY, "SI")]
    if means := record["estimates"].get("si_means"):
        marks.append(Mark("intervals", np.arange(period), means["means"], BLUE, "Mean", means["margins"]))
    caption = (
        "Years run from left to right in each season. The 95% intervals are those of the modified F's error model."
    )
    return Chart("SI by season", caption, marks, span, ticks)


def _acf(record: Record) -> Chart:
    model, period = record["estimates"]["error_model"], record["period"]
    lags = np.arange(1, len(model["residual_acf"]) + 1)
    marks = [
        Mark("bars", lags, model["residual_acf"], GREY, "Residuals"),
        Mark("intervals", lags, model["model_acf"], BLUE, "Fitted model"),
    ]
    ticks = [(lag, str(lag)) for lag in sorted({1, *lags[max(period // 4, 1) - 1 :: max(period // 4, 1)].tolist()})]
    caption = (
        "By lag, after removing season and year means. Bars far from the dots are a misfit of the modified F's model."
    )
    return Chart("Residual autocorrelations", caption, marks, (0.3, len(lags) + 0.7), ticks)


def _dynamics(record: Record) -> Chart:
    fit = record["estimates"]["periodic_ar"]
    span, ticks = season_axis(record["data"]["seasons"])
    coefficients, margins = np.array(fit["coefficients"]).T, np.array(fit["margins"]).T
    marks = []
    for lag, colour in zip(range(fit["order"]), PALETTE, strict=False):
        x = np.arange(record["period"]) + 0.2 * (lag - (fit["order"] - 1) / 2)
        marks.append(level(span, fit["common"][lag], colour))
        marks.append(Mark("intervals", x, coefficients[lag], colour, f"Lag {lag + 1}", margins[lag]))
    caption = "Of the changes, with 95% intervals. The dashed line is the value common to all seasons."
    return Chart("Periodic-AR coefficients", caption, marks, span, ticks)


def _change(record: Record) -> Chart:
    span, ticks = season_axis(record["data"]["seasons"])
    scale = 1 if record["mode"] == "additive" else 100
    effects = scale * np.array(record["estimates"]["earlier_and_later_effects"])
    lines = zip(effects, (ORANGE, BLUE), ("Earlier years", "Later years"), strict=True)
    marks = [level(span, 0), *(Mark("line", np.arange(len(y)), y, colour, label) for y, colour, label in lines)]
    return Chart(
        "Earlier and later pattern", f"Season effects in SI{', in percent' * (scale > 1)}.", marks, span, ticks
    )
