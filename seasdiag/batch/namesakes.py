"""Series that share a name are told apart by their values, so that what belongs to one never moves to another."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seasdiag.batch.previous import Previous
from seasdiag.judge.standing import Earlier, latest_values
from seasdiag.readers.names import respelled
from seasdiag.series import Series, Unreadable
from seasdiag.settings import DECISION_KEYS

_LEVELS, _CHANGES = 0.05, 0.5
"""A series is still recognised after its values, and their changes, were typically revised by these shares."""

Sample = Mapping[str, float]
Keys = Mapping[str, Any]


class Namesakes:
    def __init__(self, items: Sequence[Series | Unreadable]) -> None:
        self._names = [item.name for item in items]
        self._series = {item.name: item for item in items if isinstance(item, Series)}
        self._shared = {name: item for name, item in self._series.items() if item.namesakes}

    def samples(self) -> dict[str, Sample]:
        """For each series with a shared name, the values by which a decisions file knows it."""
        return {name: latest_values(series) for name, series in self._shared.items()}

    def placed(self, overrides: Mapping[str, Keys]) -> tuple[dict[str, Keys], dict[str, Keys], list[str]]:
        """The overrides with each decision under the series that it was made for; those that fit none; warnings."""
        placed: dict[str, Keys] = {}
        moving: dict[str, Keys] = {}
        for name, keys in overrides.items():
            decided = {key: value for key, value in keys.items() if key in DECISION_KEYS}
            if decided and (name in self._shared or ("sample" in keys and self._candidates(name))):
                moving[name] = decided
                keys = {key: value for key, value in keys.items() if key not in decided}
            if keys or name not in moving:
                placed[name] = keys
        owners, withheld = self._owners({name: keys.get("sample", {}) for name, keys in moving.items()}), {}
        for name in moving:
            if owner := owners.get(name):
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
        numbered = {name for name in earlier if _stem(name) != name and _stem(name) in earlier}
        doubtful = {*numbered, *map(_stem, numbered), *self._shared}
        moves = self._owners({name: _sample(fetch()) for name, fetch in earlier.items() if name in doubtful})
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

    def _candidates(self, name: str) -> list[Series]:
        """The series that could be the one that once had this name."""
        own = self._series.get(name)
        if own and not own.namesakes:
            return [own]
        first = own or self._series.get(_stem(name))
        return [self._series[each] for each in first.namesakes or [first.name] if each in self._series] if first else []

    def _owners(self, samples: Mapping[str, Sample]) -> dict[str, str]:
        """For each sample, the series that is twice as near as any other, unless another sample is nearer to it."""
        claims = []
        for name, sample in samples.items():
            ranked = sorted((_distance(each, sample), each.name != name, each.name) for each in self._candidates(name))
            if not ranked or np.isinf(distance := ranked[0][0]):
                continue
            if len(ranked) == 1 or 2 * distance < ranked[1][0] or ranked[0][:2] == (0, False):  # copies are all alike
                claims.append((*ranked[0], name))
        owners: dict[str, str] = {}
        for *_, owner, name in sorted(claims):
            owners.setdefault(owner, name)
        return {name: owner for owner, name in owners.items()}


def _stem(name: str) -> str:
    return re.sub(r" \(\d+\)$", "", name)


def _sample(earlier: Earlier) -> Sample:
    if earlier.sample or not (values := earlier.values) or values.raw is None:
        return earlier.sample or {}
    return {values.dates[at]: values.raw[at] for at in np.flatnonzero(np.isfinite(values.raw))[-12:].tolist()}


def _distance(series: Series, sample: Sample) -> float:
    """The mean revision, over the mean size of the values. It is infinite for what must be another series."""
    own = latest_values(series, len(series.values))
    pairs = [(own[date], value) for date, value in sample.items() if date in own]
    if len(pairs) < max(len(sample) / 2, 2):
        return np.inf
    now, then = np.array(pairs).T
    distance = np.abs(now - then).mean() / max(np.abs(then).mean(), 1e-300)
    alike = np.abs(np.diff(now - then)).mean() <= _CHANGES * np.abs(np.diff(then)).mean()
    return float(distance) if alike and distance <= _LEVELS else np.inf
