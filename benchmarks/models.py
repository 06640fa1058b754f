"""Simulated series for the studies and the tests. None is seasonal until a pattern is added."""

import numpy as np
from scipy.signal import lfilter

from seasdiag.stats import calendar_regressors

BURN_IN = 240
WEAK = 0.4  # the standard deviation of the weak pattern, in innovations


def arima(ar=(), differences=1, ma=(), noise=None):
    """Box-Jenkins signs. ``noise(rng, length, period)`` draws the innovations: standard normal by default."""

    def draw(rng, length, period):
        total = length + BURN_IN
        shocks = noise(rng, total, period) if noise else rng.standard_normal(total)
        values = lfilter(np.r_[1, -np.array(ma)], np.r_[1, -np.array(ar)], shocks)[BURN_IN:]
        for _ in range(differences):
            values = values.cumsum()
        return values

    return draw


def student(df):
    return lambda rng, length, period: rng.standard_t(df, length) * np.sqrt((df - 2) / df)


def one_noisy_season(rng, length, period):
    """One season has three times the standard deviation of the others."""
    return rng.standard_normal(length) * np.where(np.arange(length) % period == rng.integers(period), 3, 1)


def noisy_half_year(rng, length, period):
    """The standard deviation swings between 0.5 and 1.5 through the year."""
    phase = 2 * np.pi * (np.arange(length) + rng.integers(period)) / period
    return rng.standard_normal(length) * (1 + 0.5 * np.cos(phase))


def smooth_trend(rng, length, period):
    return 0.1 * rng.standard_normal(length).cumsum().cumsum() + rng.standard_normal(length)


def cycle(rng, length, period):
    """A business cycle of four years that loses 40% of its amplitude a year, plus noise."""
    damping = 0.6 ** (1 / period)
    ar = (2 * damping * np.cos(2 * np.pi / (4 * period)), -(damping**2))
    return 0.5 * arima(ar, differences=0)(rng, length, period) + 0.5 * rng.standard_normal(length)


def shocked(rng, length, period):
    """One of the seven basic models, hit as in 2020: -20, -12, then -4 for good."""
    values = list(BASIC.values())[rng.integers(len(BASIC))](rng, length, period)
    start = rng.integers(period, length - period)
    values[start:] += np.r_[-20, -12, np.full(length - start - 2, -4)]
    return values


def weak_pattern(rng, length, period):
    """A random fixed pattern whose seasons have standard deviation ``WEAK``."""
    pattern = rng.standard_normal(period)
    return np.resize(WEAK * (pattern - pattern.mean()) / pattern.std(), length)


BASIC = {
    "white noise": arima(differences=0),
    "AR(1) 0.7": arima([0.7], differences=0),
    "random walk": arima(),
    "IMA 0.5": arima(ma=[0.5]),
    "IMA 0.8": arima(ma=[0.8]),
    "ARI 0.5": arima([0.5]),
    "ARI -0.4": arima([-0.4]),
}
HARDER = {
    "ARMA(2,1)": arima([1.2, -0.5], differences=0, ma=[0.4]),
    "ARIMA(2,1,1)": arima([0.5, 0.3], ma=[0.3]),
    "smooth trend": smooth_trend,
    "ARIMA(0,2,1)": arima(differences=2, ma=[0.5]),
    "cycle": cycle,
    "t(3) noise": arima(differences=0, noise=student(3)),
    "t(4) random walk": arima(noise=student(4)),
    "one noisy season": arima(ma=[0.5], noise=one_noisy_season),
    "noisy half-year": arima([0.7], differences=0, noise=noisy_half_year),
    "2020-like shock": shocked,
}
MODELS = BASIC | HARDER


def volatile_years(rng, length, period):
    """Five times as large for two years."""
    start = rng.integers(period, length - 2 * period + 1)
    return np.where((np.arange(length) >= start) & (np.arange(length) < start + 2 * period), 5, 1)


def volatile_start(rng, length, period):
    """Four times as large in the first third."""
    return np.where(np.arange(length) < length // 3, 4, 1)


def wandering_volatility(rng, length, period):
    """A log standard deviation that drifts by about 0.35 a year."""
    return np.exp(0.35 / np.sqrt(period) * rng.standard_normal(length).cumsum())


def with_volatility(scales, ar=(), differences=1, ma=(0.5,)):
    def noise(rng, total, period):
        return rng.standard_normal(total) * np.r_[np.ones(BURN_IN), scales(rng, total - BURN_IN, period)]

    return arima(ar, differences, ma, noise)


def rare_counts(mean):
    return lambda rng, length, period: rng.poisson(mean, length).astype(float)


def weekdays(rng, regressors):
    """Weekdays less 2.5 weekend days, with standard deviation 1."""
    return regressors[0].columns[:, 0] / regressors[0].columns.std()


def six_weekdays(rng, regressors):
    """Random effects of the days of the week, with standard deviation 2."""
    effect = regressors[1].columns @ rng.standard_normal(6)
    return 2 * effect / effect.std()


def easter(rng, regressors):
    """An effect of 6 over the eight days before Easter."""
    return 6 * regressors[4].columns[:, 0]


def wave(rng, length, period):
    """A yearly sine wave with standard deviation 0.5."""
    return 0.5 * np.sqrt(2) * np.sin(2 * np.pi * (np.arange(length) / period + rng.random()))


def yearly_rise(rng, length, period):
    """A rise of 1.3 in the same season of each year."""
    return 1.3 * ((np.arange(length) + rng.integers(period)) // period)


def moving_holiday(rng, length, period):
    """An effect of 8 that falls in the first season in about one year in three, and else in the second, centred.

    Its date moves as the lunar New Year's does: eleven days earlier each year, and a month later every few years.
    """
    phases = (rng.random() - 0.368 * np.arange(-(-length // period))) % 1
    shares = np.clip((0.45 - phases) / 0.25, 0, 1)
    return 8 * np.outer(shares - shares.mean(), np.eye(period)[0] - np.eye(period)[1]).ravel()[:length]


CHANGING = {
    "two volatile years": with_volatility(volatile_years),
    "volatile first third": with_volatility(volatile_start),
    "wandering volatility": with_volatility(wandering_volatility, ar=[0.5], ma=()),
    "two volatile years, white noise": with_volatility(volatile_years, differences=0, ma=()),
}
CALENDARS = {"weekdays": weekdays, "six weekdays": six_weekdays, "Easter": easter}
COUNTS = {f"Poisson {mean}": rare_counts(mean) for mean in (0.3, 1)}
NULLS = [*MODELS, *CHANGING, *COUNTS, *CALENDARS]
SHAPES = {"wave": wave, "yearly rise": yearly_rise}
NOISE = "IMA 0.5"
"""The noise under the calendar effects and the shapes."""


def dated_series(name, seasonal, period, years, count, seed):
    """Pairs of a first year and a series. A seasonal one has the weak pattern, unless ``name`` is a shape."""
    rng = np.random.default_rng([seed, period, years, [*NULLS, *SHAPES].index(name), seasonal])
    length, noise = period * years, (MODELS | CHANGING | COUNTS).get(name, BASIC[NOISE])
    for first_year in np.random.default_rng(seed).integers(1970, 2016, count).tolist():
        values = noise(rng, length, period) + seasonal * SHAPES.get(name, weak_pattern)(rng, length, period)
        if name in CALENDARS:
            values += CALENDARS[name](rng, calendar_regressors(first_year, 1, length, period))
        if np.ptp(values):
            yield first_year, values
