"""Windows of real monthly series for which the right answer is known, without looking at the window itself.

- A window is seasonal if a Kruskal-Wallis test by month on the changes of the six years on each side, gives p < 0.0001.
- A window of an exchange rate is not seasonal.
- Nor is a slipped window: a real series' changes, less each month's mean, with every June dropped, and cumulated.

The series are split by name. Choices are made on the "development" part, and the "holdout" part is only reported.
"""

import zlib
from typing import NamedTuple

import data
import numpy as np
import pandas as pd
from scipy.stats import kruskal

SEASONAL, SLIPPED, EXCHANGE = KINDS = "seasonal", "slipped", "exchange rate"
PARTS = "development", "holdout"
SIDE = 72
MOST = {5: 3, 10: 2}
"""For each length in years, the most windows of each kind that one series gives. They never overlap."""


class Window(NamedTuple):
    series: str
    kind: str
    years: int
    first_year: int
    values: np.ndarray


def part_of(name):
    """The two rates of one currency stay together."""
    return PARTS[zlib.crc32(name.partition("/")[0].encode()) % 2]


def packaged(part):
    """The windows of US consumer prices, US employment and the ECB's exchange rates."""
    frames = (data.raw_prices(), False), (data.employment(), False), (data.exchange_rates(), True)
    return [each for frame, rates in frames for each in cut(frame[[n for n in frame if part_of(n) == part]], rates)]


def from_table(path, exchange_rates):
    """The windows of a wide CSV file, with months in its first column."""
    frame = pd.read_csv(path, index_col=0)
    return list(cut(frame.set_axis(pd.PeriodIndex(frame.index, freq="M")), exchange_rates))


def cut(frame, exchange_rates):
    for name, series in frame.items():
        first_year, logs = _longest_run(series)
        for years, most in MOST.items():
            length = 12 * years
            if exchange_rates:
                starts = range(0, len(logs) - length + 1, length)
                found = [(EXCHANGE, start, logs[start : start + length]) for start in starts]
            else:
                starts = _spread(range(SIDE, len(logs) - length - SIDE + 1, length), most)
                found = [(SEASONAL, s, logs[s : s + length]) for s in starts if _sides_are_seasonal(logs, s, length)]
                slipped = _slipped(logs)
                starts = _spread(range(0, len(slipped) - length + 1, length), most)
                found += [(SLIPPED, start, slipped[start : start + length]) for start in starts]
            for kind, start, values in found:
                if np.ptp(values) > 1e-9:
                    yield Window(name, kind, years, first_year + start // 12, np.exp(values))


def _longest_run(series):
    """The first year and the logarithms of the longest run of positive values, from its first January."""
    usable = series > 0
    if not usable.any():
        return 0, np.empty(0)
    runs = (~usable).cumsum()[usable]
    run = series[runs.index[runs == runs.mode()[0]]]
    return run.index[0].year + (run.index[0].month > 1), np.log(run.to_numpy(float)[(1 - run.index[0].month) % 12 :])


def _spread(starts, most):
    return [starts[int((n + 0.5) * len(starts) / min(most, len(starts)))] for n in range(min(most, len(starts)))]


def _sides_are_seasonal(logs, start, length):
    times = np.r_[start - SIDE + 1 : start, start + length + 1 : start + length + SIDE]
    changes = logs[times] - logs[times - 1]
    return np.ptp(changes) > 0 and kruskal(*(changes[times % 12 == month] for month in range(12))).pvalue < 1e-4


def _slipped(logs):
    changes = pd.Series(np.diff(logs))
    months = (changes.index + 1) % 12 + 1
    return (changes - changes.groupby(months).transform("mean"))[months != 6].cumsum().to_numpy()
