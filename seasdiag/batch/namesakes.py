"""Series that share a name are told apart by their values, so that what belongs to one never moves to another."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seasdiag.batch.previous import Previous
from seasdiag.readers.names import respelled
from seasdiag.series import FloatArray, Series, Unreadable
from seasdiag.settings import DECISION_KEYS

_SAMPLE = 12
_REVISION = 0.05
"""A series is still recognised after its values were typically revised by this share of their size."""

Sample = Mapping[str, float]
Keys = Mapping[str, Any]


class Namesakes:
    def __init__(self, items: Sequence[Series | Unreadable]) -> None:
        self._names = [item.name for item in items]
        self._groups: dict[str, list[Series]] = {}
        for item in items:
            if isinstance(item, Series):
                self._groups.setdefault(_stem(item.name), []).append(item)
        self._shared = {item.name: item for item in items if isinstance(item, Series) and item.namesakes}

    def samples(self) -> dict[str, Sample]:
        """For each series with a shared name, the values by which a decisions file knows it."""
        return {name: _latest(*_dated(series)) for name, series in self._shared.items()}

    def placed(self, overrides: Mapping[str, Keys]) -> tuple[dict[str, Keys], dict[str, Keys], list[str]]:
        """The overrides with each decision under the series that it was made for; those that fit none; warnings."""
        placed: dict[str, Keys] = {}
        moving: dict[str, Keys] = {}
        for name, keys in overrides.items():
            decided = {key: value for key, value in keys.items() if key in DECISION_KEYS}
            if decided and (name in self._shared or ("sample" in keys and _stem(name) in self._groups)):
                moving[name] = decided
                keys = {key: value for key, value in keys.items() if key not in decided}
            if keys or name not in moving:
                placed[name] = keys
        owners = {name: self._owner(name, keys.get("sample", {})) for name, keys in moving.items()}
        claims, withheld = Counter(owners.values()), {}
        for name, owner in owners.items():
            if owner and claims[owner] == 1:
                placed[owner] = {**placed.get(owner, {}), **moving[name]}
            else:
                withheld[name] = moving[name]
        warnings = [
            f"the decision for {name!r} is not used: several series have or had that name, and it is not certain which "
            "one it was made for. Decide it again on the review page, or give the series distinct names"
            for name in withheld
        ]
        return placed, withheld, warnings

    def followed(self, previous: Previous) -> Previous:
        """The previous run, with its series under the names that they have now."""
        earlier = respelled(previous.series, self._names)
        stems = Counter(map(_stem, earlier))
        moves: dict[str, str] = {}
        for name, fetch in earlier.items():
            if (name in self._shared or stems[_stem(name)] > 1) and (values := fetch().values):
                owner = values.raw is not None and self._owner(name, _latest(values.dates, values.raw))
                if owner and owner not in moves.values():
                    moves[name] = owner
        taken = set(moves.values())
        vacated = [name for name in moves if name not in taken]
        for name in [name for name in earlier if name in taken and name not in moves]:
            moves[name] = next(each for each in vacated if _stem(each) == _stem(name))
            vacated.remove(moves[name])
        return replace(
            previous,
            series={moves.get(name, name): fetch for name, fetch in earlier.items()},
            ends={moves.get(name, name): end for name, end in respelled(previous.ends, self._names).items()},
            overrides=respelled(previous.overrides, self._names),
        )

    def _owner(self, name: str, sample: Sample) -> str | None:
        """The series of this name whose values are near the sample, and twice as near as any other's."""
        ranked = sorted((_distance(each, sample), each.name) for each in self._groups.get(_stem(name), ()))
        if not ranked or ranked[0][0] > _REVISION:
            return None
        if ranked[0][0] == 0 and (0, name) in ranked:  # copies of one series are interchangeable
            return name
        return ranked[0][1] if len(ranked) == 1 or 2 * ranked[0][0] < ranked[1][0] else None


def _stem(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def _dated(series: Series) -> tuple[list[str], FloatArray]:
    values = series.values if series.original is None else series.original
    return [series.calendar.label(index) for index in range(len(values))], values


def _latest(dates: Sequence[str], values: FloatArray) -> Sample:
    return {dates[index]: float(values[index]) for index in np.flatnonzero(np.isfinite(values))[-_SAMPLE:].tolist()}


def _distance(series: Series, sample: Sample) -> float:
    own = dict(zip(*_dated(series), strict=True))
    gaps = [abs(own[date] - value) for date, value in sample.items() if np.isfinite(own.get(date, np.nan))]
    if len(gaps) < max(len(sample) / 2, 1):
        return np.inf
    return float(np.mean(gaps) / max(np.mean(np.abs(list(sample.values()))), 1e-300))
