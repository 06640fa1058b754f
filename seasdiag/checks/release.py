"""What the checks of a release measure: the raw and the adjusted series, each against its own history."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from seasdiag.checks import regressors
from seasdiag.series import Calendar, FloatArray, Series
from seasdiag.settings import Settings
from seasdiag.stats.release.changes import LEAST_CHANGES, Changes, expected_changes, history_length
from seasdiag.stats.release.factors import Pair
from seasdiag.stats.release.latest import Latest, latest_changes

RAW, ADJUSTED = "raw", "adjusted"
HELD_OUT = 3
"""The last values, which are predicted from the others."""
LEAST_SCALE = 2e-4
"""No standard deviation is taken as less than this share of the level, so a miss of under 0.1% is never unusual."""

_AS_PUBLISHED = ("", "table A1", "series y", "the observed series", "the workspace's raw series")
"""Other tables have had outliers taken out, which the adjusted series keeps."""


@dataclass(frozen=True, eq=False)
class Track:
    """The raw or the adjusted series. Positions in ``latest`` count from ``start``."""

    name: str
    levels: FloatArray
    in_logs: bool
    period: int
    start: int
    floor: float
    """The least standard deviation that its rounding allows."""
    latest: Latest

    @property
    def changes(self) -> Changes:
        return self.latest.changes

    @property
    def recent(self) -> FloatArray:
        """The values from ``start`` on, on the scale of the model."""
        return scaled(self.levels[self.start :], self.in_logs)


@dataclass(frozen=True, eq=False)
class Measured:
    """A series as the checks of a release see it."""

    series: Series
    levels: dict[str, FloatArray]
    """The raw and the adjusted values, as far as they are known."""
    tracks: dict[str, Track]
    """Those of them that are long enough to be modelled."""
    pair: Pair | None
    no_pair: str
    """Why two series are given and cannot be compared."""

    @property
    def calendar(self) -> Calendar:
        return self.series.calendar

    @functools.cached_property
    def dates(self) -> tuple[str, ...]:
        return _dates(self.calendar, len(self.series.values))

    def position(self, date: str) -> int | None:
        return self.dates.index(date) if date in self.dates else None


def measure(series: Series, settings: Settings) -> Measured:
    """Model the last eight years of the raw and the adjusted series.

    Parameters
    ----------
    series : Series
        As it was read, or its SI values with the ``original`` beside them.
    settings : Settings

    Returns
    -------
    Measured
    """
    period, levels = series.calendar.period, levels_of(series, settings)
    start = max(len(series.values) - history_length(period) - HELD_OUT - 1, 0)
    additive = "additive" in (series.mode, settings.mode) and not series.mode_choice
    in_logs = not additive and not any((each[start:] <= 0).any() for each in levels.values())
    columns = [each.columns[start:] for each in regressors.offered(series, settings)] if RAW in levels else []
    tracks = {}
    for name, values in levels.items():
        terms = np.hstack(columns) if columns and name == RAW else None
        if track := track_of(name, values, in_logs, period, start, terms):
            tracks[name] = track
    if len(levels) < 2:
        return Measured(series, levels, tracks, None, "")
    if series.tested_table not in _AS_PUBLISHED:
        return Measured(series, levels, tracks, None, f"{series.tested_table} need not be the raw series as published")
    if len(tracks) < 2 or not tracks[RAW].changes.seasonal.any():
        return Measured(series, levels, tracks, None, "they are too short")
    raw, adjusted = tracks[RAW], tracks[ADJUSTED]
    if (both := np.isfinite(raw.recent - adjusted.recent)).sum() <= max(period, LEAST_CHANGES):
        return Measured(series, levels, tracks, None, "they share too few recent dates")
    unit = 1.0 if in_logs else _unit_ratio(raw.recent[both], adjusted.recent[both])
    pair = Pair.of(raw.recent, adjusted.recent * unit, raw.changes, max(raw.floor, adjusted.floor * unit))
    return Measured(series, levels, tracks, pair, "")


def track_of(
    name: str, levels: FloatArray, in_logs: bool, period: int, start: int, terms: FloatArray | None = None
) -> Track | None:
    """The model of the values from ``start`` on, or None if there are too few."""
    values = levels[start:]
    observed = np.flatnonzero(np.isfinite(values))
    if len(observed) <= LEAST_CHANGES + HELD_OUT:
        return None
    history = values[observed[:-HELD_OUT]]
    size = float(np.abs(history).mean()) or 1.0
    floor = max(last_digit(history) / 2, LEAST_SCALE * size) / (size if in_logs else 1)
    changes = expected_changes(scaled(values, in_logs), period if name == RAW else 1, observed[-HELD_OUT], terms, floor)
    latest = latest_changes(changes, period, len(changes.times) - LEAST_CHANGES)
    return Track(name, levels, in_logs, period, start, floor, latest)


def scaled(levels: FloatArray, in_logs: bool) -> FloatArray:
    """In logarithms or as they are. A value that has no logarithm becomes a very low one."""
    return np.log(np.maximum(levels, 1e-100)) if in_logs else levels


def last_digit(values: FloatArray) -> float:
    """The smallest step between two values: the unit of rounding, if they are rounded. Zero if all are equal."""
    steps = np.diff(np.sort(values))
    steps = steps[steps > 0]
    return float(steps.min()) if len(steps) else 0.0


_dates = functools.lru_cache(maxsize=32)(Calendar.dates)  # most series of a batch share their dates


def levels_of(series: Series, settings: Settings) -> dict[str, FloatArray]:
    """The raw and the adjusted values, as far as the series has them."""
    is_si = "si" in (series.kind, settings.kind)
    raw = series.original if series.original is not None or is_si else series.values
    adjusted = series.adjusted
    if "adjusted" in (series.kind, settings.kind) or (raw is not None and raw is adjusted):
        raw, adjusted = None, raw if adjusted is None else adjusted
    found = {RAW: raw, ADJUSTED: adjusted}
    return {
        name: np.where(np.abs(each) < 1e100, each, np.nan)
        for name, each in found.items()
        if each is not None and np.isfinite(each).any()
    }


def _unit_ratio(raw: FloatArray, adjusted: FloatArray) -> float:
    """What turns an adjusted series in another unit, such as at annual rates, into the unit of the raw one."""
    steady = abs(raw.mean()) > raw.std() / 2 and raw.mean() * adjusted.mean() > 0
    return float(np.median(raw) / np.median(adjusted)) if steady and np.median(adjusted) and np.median(raw) else 1.0
