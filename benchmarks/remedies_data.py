"""Simulated series, each with a spec that leaves one fault in it, and with its true adjusted values."""

import datetime as dt
from typing import NamedTuple

import holidays
import numpy as np
from adjustments import FIRST_YEAR, pattern
from dateutil.easter import easter
from models import BASIC

YEARS, FURTHER = 18, 3
FAULTS = ("weekdays", "Easter", "feast", "drift", "break")
METHODS = ("X-11", "SEATS")
FEASTS = {"TR": ("Eid al-Fitr", "Eid al-Adha"), "KR": ("Korean New Year", "Chuseok")}
DAYS = np.arange(f"{FIRST_YEAR}", f"{FIRST_YEAR + YEARS + FURTHER}", dtype="datetime64[D]")
MONTHS = (DAYS.astype("datetime64[M]") - DAYS[0].astype("datetime64[M]")).astype(int)


class Case(NamedTuple):
    """The values run for three years longer than the search may see. Logarithms are in percent."""

    sound: np.ndarray
    """100 times the logarithm of the series without the planted effect."""
    effect: np.ndarray
    truth: np.ndarray
    """The same for the true adjusted series."""
    spec: str
    """It reads the file series.dat."""
    country: str | None

    @property
    def values(self):
        return np.exp((self.sound + self.effect) / 100)


def simulate(rng, fault, method):
    """Innovations of 1%, a pattern of 3% that drifts a little, and the fault. Calendar effects are built day by day."""
    years, country = YEARS + FURTHER, None
    truth = 500 + BASIC[rng.choice(["IMA 0.5", "random walk"])](rng, 12 * years, 12)
    sound = truth + np.tile(pattern(rng, 12, 3), years) + _drift(rng, 0.1)
    model = "automdl{}" if rng.random() < 0.25 else "arima{model=(0 1 1)(0 1 1)}"
    adjustment = "x11{}" if method == "X-11" else "seats{}"
    size = rng.choice([-1, 1]) * rng.uniform(4, 10)
    if fault == "weekdays":
        weights = 1 + pattern(rng, 7, rng.uniform(0.15, 0.4))
        effect = 100 * np.log(np.bincount(MONTHS, weights[DAYS.astype(int) % 7]))
        if rng.random() < 0.5:  # an average per day has no leap-year effect
            effect -= 100 * np.log(np.bincount(MONTHS))
    elif fault == "Easter":
        effect = size * _share([easter(FIRST_YEAR + year) for year in range(years)], -rng.integers(1, 16), 0)
    elif fault == "feast":
        country = str(rng.choice(list(FEASTS)))
        listed = holidays.country_holidays(country, years=range(FIRST_YEAR, FIRST_YEAR + years), language="en_US")
        days = sorted(listed.get_named(str(rng.choice(FEASTS[country])), lookup="istartswith"))
        firsts = [day for day in days if not any(dt.timedelta(0) < day - other < dt.timedelta(9) for other in days)]
        effect = size * _share(firsts, -rng.integers(0, 8), rng.integers(3, 8))
    elif fault == "drift":
        effect = _drift(rng, rng.uniform(0.4, 0.9))
        if method == "X-11":
            adjustment = f"x11{{seasonalma={rng.choice(['stable', 's3x9'])}}}"
        else:
            model = rng.choice(
                ["arima{model=(0 1 1)(0 1 1) ma=(,0.95f)}", "arima{model=(0 1 1)}\nregression{variables=seasonal}"]
            )
    else:
        jump = pattern(rng, 12, rng.uniform(1.5, 3))
        if rng.random() < 0.4:  # one month alone changes
            jump = size * (np.arange(12) == rng.integers(12)) - size / 12
        effect = np.tile(jump, years) * (np.arange(12 * years) >= 12 * YEARS - rng.integers(26, 47))
        if method == "X-11" and rng.random() < 0.5:
            adjustment = "x11{seasonalma=s3x9}"
    outliers = "outlier{}\n" * int(rng.random() < 0.7)
    head = f'series{{file="series.dat" start={FIRST_YEAR}.1}}\ntransform{{function=log}}\n'
    return Case(sound, effect, truth, f"{head}{model}\n{outliers}{adjustment}\n", country)


def _drift(rng, size):
    walks = size * rng.standard_normal((YEARS + FURTHER, 12)).cumsum(axis=0)
    return (walks - walks.mean(axis=1, keepdims=True)).ravel()


def _share(feasts, start, stop):
    """The share of the days from ``start`` up to ``stop`` around a feast that fall in each month."""
    window = np.add.outer(np.array(feasts, dtype="datetime64[D]"), np.arange(start, stop))
    return np.bincount(MONTHS, np.isin(DAYS, window)) / (stop - start)
