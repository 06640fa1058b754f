"""The office's own calendar regressors, from a dated table or a list of holidays, on the dates of a series."""

from __future__ import annotations

import contextlib
import datetime as dt
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from seasdiag import dates
from seasdiag.dates import corrections
from seasdiag.dates.stamps import as_array
from seasdiag.errors import InputError
from seasdiag.readers.practice import aligned
from seasdiag.readers.tables import cells, numbers
from seasdiag.readers.tables.date_columns import in_column
from seasdiag.readers.tables.grid import Grid
from seasdiag.series import Calendar, FloatArray, Series
from seasdiag.settings import ReadOptions

WEEK = 7
"""The period with which a table of days is read."""
_DAY = "2020-01-31"
_LISTED = "a list of holidays"


def holiday_list(given: object, options: ReadOptions, warnings: list[str]) -> Series | None:
    """Read a plain list of holiday dates, with or without their names.

    Parameters
    ----------
    given
        A file, or a list or an index of dates.
    options
        How to read the text and the dates.
    warnings
        Gains what was assumed or passed over.

    Returns
    -------
    Series or None
        One value for each day of the years that the list covers: 1 on a holiday and else 0. It is None for
        anything else, such as a table with numbers.
    """
    grid = _grid(given, options, warnings)
    if grid is None or not 0 < grid.cells.shape[1] <= 4:
        return None
    columns = (in_column(grid, column) for column in range(grid.cells.shape[1]))
    found = next((each for each in columns if each and any(stamp and stamp.day for stamp in each.stamps)), None)
    if found is None or any(map(numbers.is_number, np.delete(grid.cells[found.rows], found.columns, axis=1).flat)):
        return None
    stamps = [found.stamps[code] for code in found.codes]
    for row, stamp in enumerate(stamps):
        if not (stamp and stamp.day) and (row > found.rows[0] or any(map(str.isdecimal, found.label(row)[:1]))):
            raise InputError(f"{grid.place(row, found.columns[0])}: {found.label(row)!r} is not a day")
    holidays = _as_days(as_array([stamp for stamp in stamps if stamp]), options.date_order)
    years = holidays.astype("datetime64[Y]")
    days = np.arange(years.min(), years.max() + 1, dtype="datetime64[D]")
    if len(set(holidays)) > max(np.ptp(holidays).astype(int) / 2, 31):
        raise InputError("it holds most days and no numbers, so it is neither a table of days nor a list of holidays")
    if grid.cells.shape[1] > 1:
        warnings.append("the holidays make one regressor whatever their names: for one each, give a table of days")
    values = np.where(np.isin(days.astype("datetime64[Y]"), years), np.isin(days, holidays), np.nan)
    name = given.stem if isinstance(given, Path) else "holidays"
    return Series(name, values, Calendar(WEEK, labels=tuple(days.astype(str).tolist())), tested_table=_LISTED)


def on_dates(column: Series, series: Series, span: str | None) -> FloatArray:
    """Put a regressor on the dates of a series.

    Parameters
    ----------
    column
        The regressor. It is summed where each date of the series covers several of its own.
    series
        The series to be tested.
    span
        The part of the series that is tested, which the regressor must cover.

    Returns
    -------
    numpy.ndarray
        A value for each point of the series, and zero where none is needed.
    """
    values, wanted = _summed(column, series.calendar, len(series.values)), series.calendar
    start, stop = 0, len(values)
    with contextlib.suppress(InputError):  # a span that is wrong is reported when the series is tested
        start, stop = dates.span_limits(span, wanted, stop) if span and stop else (start, stop)
    lacking = start + np.flatnonzero((np.isnan(values) & ~np.isnan(series.values))[start:stop])
    if len(lacking):
        first, last = (wanted.label(int(index)) for index in lacking[[0, -1]])
        where = first if first == last else f"{len(lacking)} dates from {first} to {last}"
        raise InputError(f"the regressor {column.name!r} has no value for {where}: extend it, or use --span")
    return np.nan_to_num(values)


def _grid(given: object, options: ReadOptions, warnings: list[str]) -> Grid | None:
    if isinstance(given, Path):
        grids = cells.read_grids(given, options, warnings) if given.is_file() else []
        filled = [grid for grid in grids if grid.cells.size]
        return filled[0] if len(filled) == 1 else None
    if isinstance(given, list | tuple | pd.Index | pd.Series) and all(
        isinstance(each, str | dt.date) for each in given
    ):
        return Grid.of([each] for each in given)
    return None


def _as_days(stamps: np.ndarray, order: str | None) -> np.ndarray:
    corrections.settle_order(stamps, order)
    try:
        return np.array([dt.date(*each) for each in stamps[["year", "part", "day"]].tolist()], dtype="datetime64[D]")
    except ValueError as error:
        raise InputError(f"a date does not exist ({error})") from None


def _summed(column: Series, wanted: Calendar, length: int) -> FloatArray:
    own, days = column.calendar, _days(column)
    if days is not None and wanted.knows_days:
        totals = _of_days(column.values, days[0], wanted, length)
        return totals - _seasonal_means(column, days, wanted, length) if column.tested_table == _LISTED else totals
    if days is not None and wanted.labels and not wanted.is_weekly and len(wanted.labels[0]) == len(_DAY):
        return aligned(column.values, own, wanted, length)
    if own.period == wanted.period and days is None:
        return aligned(column.values, own, wanted, length)
    if own.period % wanted.period or not (own.is_dated and wanted.is_dated):
        has = "is daily" if days is not None else f"has period {own.period}"
        raise InputError(
            f"the regressor {column.name!r} {has}, "
            f"and cannot be summed to the series' dates, which have period {wanted.period}"
        )
    parts = own.period // wanted.period
    finer = replace(own, first_year=wanted.first_year, first_season=(wanted.first_season - 1) * parts + 1)
    return aligned(column.values, own, finer, parts * length).reshape(-1, parts).sum(axis=1)


def _days(column: Series) -> np.ndarray | None:
    """The first day and the one after the last, if the column has a point for every day."""
    labels = column.calendar.labels
    if not labels or len(labels[0]) != len(_DAY):
        return None
    first, last = np.datetime64(labels[0]), np.datetime64(labels[-1])
    return np.array([first, last + 1]) if last - first == len(labels) - 1 else None


def _of_days(values: FloatArray, first: np.datetime64, wanted: Calendar, length: int) -> FloatArray:
    """The sum over the days of each point, or NaN if a day is lacking. ``first`` is the day of the first value."""
    starts, stops = (each - first.astype(int) for each in wanted.days(length))
    running = np.cumsum([np.append(0, np.nan_to_num(values)), np.append(0, ~np.isnan(values))], axis=1)
    sums, counts = running[:, np.clip(stops, 0, len(values))] - running[:, np.clip(starts, 0, len(values))]
    return np.where(counts == stops - starts, sums, np.nan)


def _seasonal_means(column: Series, days: np.ndarray, wanted: Calendar, length: int) -> FloatArray:
    """The usual count of holidays in each point's season, over the list's years. It is a part of the pattern."""
    first, stop = (days.astype("datetime64[Y]").astype(int) + 1970).tolist()
    whole = replace(wanted, first_year=first, first_season=1)
    counts = _of_days(column.values, days[0], whole, (stop - first) * wanted.period).reshape(-1, wanted.period)
    means = np.nansum(counts, axis=0) / np.maximum((~np.isnan(counts)).sum(axis=0), 1)
    return means[(wanted.first_season - 1 + np.arange(length)) % wanted.period]
