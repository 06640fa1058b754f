"""The regular calendar that a column of dates implies."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seasdiag.dates import corrections
from seasdiag.dates.stamps import Stamp, as_array
from seasdiag.dates.weeks import WEEKS, weekly
from seasdiag.errors import InputError
from seasdiag.series import Calendar

_SPACINGS = {
    1: ("daily", 7),
    7: ("weekly, but not on one weekday", 52),
    14: ("fortnightly", 26),
    28: ("four-weekly", 13),
}
_SHARES = {2: "twice-monthly", 3: "ten-day"}


class Timeline(NamedTuple):
    """Where each date falls on a regular calendar. A position of -1 is passed over: a total, or a 53rd week."""

    calendar: Calendar
    positions: np.ndarray
    notes: tuple[str, ...]

    def as_cycle(self) -> Timeline:
        """Consecutive weeks as a plain cycle of 52 with none left out, which is how a decomposition has taken them."""
        kept = self.positions >= 0
        if not (self.calendar.is_weekly and np.array_equal(self.positions[kept], np.arange(kept.sum()))):
            return self
        first = dt.date.fromisoformat(self.calendar.label(0)).toordinal() - 7 * int(kept.argmax())
        days = first + 7 * np.arange(len(kept))
        return Timeline(*_cycle((days - 1) // 7, WEEKS, _iso(days)), ())


def timeline(
    stamps: Sequence[Stamp] | np.ndarray,
    period: int | None = None,
    order: str | None = None,
    fiscal_year: str | None = None,
) -> Timeline:
    """The calendar of a column of dates, given in the order of their source."""
    every = as_array(stamps)
    kept = every["parts"] == every["parts"].max()
    own, positions = every[kept], np.full(len(every), -1)
    corrections.settle_order(own, order)
    notes = ["rows for years or other longer periods were passed over" * (not kept.all())]
    notes += [corrections.settle_century(own), corrections.settle_zone(own)]
    if own["parts"][0] == 1:
        if period is None:
            raise InputError("the dates are yearly, and a year has no seasons; give --period to test a longer cycle")
        labels = [str(year) for year in range(own["year"].min(), own["year"].max() + 1)]
        calendar, positions[kept] = _cycle(own["year"], period, labels)
    elif _counts_days(own):
        calendar, positions[kept] = _days(own, period, notes)
    else:
        first_years = own["year"].copy()
        notes.append(corrections.settle_years(own, fiscal_year))
        known = not corrections.unknown_months(own) or bool((own["year"] != first_years).any())
        calendar, positions[kept] = _seasons(own, period, known, notes)
    return Timeline(calendar, positions, tuple(filter(None, notes)))


def _seasons(stamps: np.ndarray, period: int | None, known: bool, notes: list[str]) -> tuple[Calendar, np.ndarray]:
    """``known`` says that the parts are those of the calendar year."""
    years, numbers, parts = stamps["year"], stamps["part"], int(stamps["parts"][0])
    bare = parts == 12 and not (stamps["named"].any() or stamps["day"].any())
    if bare and (last := int(numbers.max())) in (2, 4) and len(set(numbers)) == last and np.ptp(years) and period != 12:
        parts = last  # 197102 as a second quarter
        notes.append(
            f"each year has only the periods 1 to {last}, which were taken for {'quarters' if last == 4 else 'halves'}"
            f": if they are the months January to {'April' if last == 4 else 'February'}, give --period 12"
        )
    ordinals = years.astype(np.int64) * parts + numbers - 1
    step = int(np.gcd.reduce(ordinals - ordinals.min())) or 1
    if step >= parts or parts % step:
        if period is None:
            name = "yearly" if step % parts == 0 else "not evenly spaced through the year"
            raise InputError(f"the dates are {name}; give --period to test them as a cycle of that many points")
    elif period in (None, parts // step):
        ends_months = step > 1 and (stamps["day"] >= 28).all()  # 31 January ends a quarter, and does not start one
        if ordinals[0] % step not in ((step - 1,) if ends_months else (0, step - 1)):
            known = False
            notes.append("the dates neither start nor end the calendar's periods, so the months covered are unknown")
        ordinals, period = ordinals // step, parts // step
        year, season = divmod(int(ordinals.min()), period)
        return Calendar(period, year, season + 1, true_dates=known), ordinals - ordinals.min()
    whole = Calendar(parts, 0)
    return _cycle(
        ordinals // step, period, [whole.label(each) for each in range(ordinals.min(), ordinals.max() + 1, step)]
    )


def _counts_days(stamps: np.ndarray) -> bool:
    """Whether the dates follow days or weeks, and not months. Raises InputError if they are closer than a day."""
    if not stamps["day"].any():
        return False
    months = stamps["year"].astype(np.int64) * 12 + stamps["part"]
    days = np.unique(months * 32 + stamps["day"])
    if len(moments := np.unique((months * 32 + stamps["day"]) * 1440 + stamps["minute"])) > 1.5 * len(days):
        step = int(np.median(np.diff(moments)))
        name = {60: "hourly", 30: "half-hourly", 15: "quarter-hourly"}.get(step, "several a day")
        raise InputError(f"the dates are {name}, which cannot be tested: sum or average them by day or by month")
    if len(days) > 1.5 * (count := len(np.unique(months))):
        return True
    return len(days) > count and np.mean(np.diff(np.unique(_ordinals(stamps, strict=False))) % 28 == 0) > 0.9


def _ordinals(stamps: np.ndarray, strict: bool = True) -> np.ndarray:
    """Days counted as by ``date.toordinal``."""
    months = ((stamps["year"] - 1970) * 12 + stamps["part"] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + stamps["day"] - 1
    if strict and (wrong := days.astype("datetime64[M]") != months).any():
        raise InputError(f"a date does not exist: day {stamps['day'][wrong][0]} of {months[wrong][0]}")
    return days.astype(np.int64) + dt.date(1970, 1, 1).toordinal()


def _days(stamps: np.ndarray, period: int | None, notes: list[str]) -> tuple[Calendar, np.ndarray]:
    days = _ordinals(stamps)
    if period in (None, WEEKS) and (weeks := weekly(days - dt.date(1970, 1, 1).toordinal())):
        notes += weeks[2]
        return weeks[:2]
    steps = np.diff(np.unique(days))
    spacing, step = float(np.median(steps)), int(np.gcd.reduce(steps))
    fixed = step < 7 and len(set(stamps["day"])) <= 6  # the same days of each month, whose last day varies
    shares = 3 * (9 <= spacing <= 11) + 2 * (13 <= spacing <= 18) if fixed else 0
    if period is None:
        if (stamps["part"] == 1).all() and stamps["day"].max() <= 12 and np.ptp(stamps["year"]):
            raise InputError("the dates are 1 to 12 January of each year: a spreadsheet has swapped days and months")
        name, cycle = _SPACINGS[min(_SPACINGS, key=lambda each: abs(each - spacing))]
        name, cycle = (_SHARES[shares], 12 * shares) if shares else (name, cycle)
        raise InputError(f"the dates are {name}; give --period (such as {cycle}) to test them")
    if shares:
        return _parts_of_months(stamps, shares, period)
    grid = np.arange(days.min(), days.max() + 1, step)
    if step == 1 and period % 7 and ((days - 1) % 7 < 5).all():  # working days
        return _cycle((days - 1) // 7 * 5 + (days - 1) % 7, period, _iso(grid[(grid - 1) % 7 < 5]))
    return _cycle((days - 1) // step, period, _iso(grid))


def _parts_of_months(stamps: np.ndarray, shares: int, period: int) -> tuple[Calendar, np.ndarray]:
    """Halves or thirds of months, dated by their first days or their last."""
    length, days = 30 // shares, stamps["day"]
    within = np.minimum((days + 1 if (days == 1).any() else days - 1) // length, shares - 1)
    ordinals = (stamps["year"].astype(np.int64) * 12 + stamps["part"] - 1) * shares + within
    months, parts = np.divmod(np.arange(ordinals.min(), ordinals.max() + 1), shares)
    labels = [f"{m // 12}-{m % 12 + 1:02d}-{part * length + 1:02d}" for m, part in zip(months, parts, strict=True)]
    return _cycle(ordinals, period, labels)


def _iso(days: np.ndarray) -> list[str]:
    return [dt.date.fromordinal(day).isoformat() for day in days.tolist()]


def _cycle(ordinals: np.ndarray, period: int, labels: list[str]) -> tuple[Calendar, np.ndarray]:
    year, season = divmod(int(ordinals.min()), period)
    return Calendar(period, year, season + 1, tuple(labels)), ordinals - ordinals.min()
