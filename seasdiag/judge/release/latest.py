"""``unusual_latest``: a new value is far from what the history led one to expect."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from seasdiag.checks.release import ADJUSTED, HELD_OUT, RAW, Measured, Track, scaled
from seasdiag.judge.finding import Finding
from seasdiag.judge.release import words
from seasdiag.judge.release.past import Past
from seasdiag.stats.release.latest import LIMIT

CODE = "unusual_latest"
UNIT = "change of unit"


def first_new(now: Measured, past: Past) -> int:
    """The position from which values are judged: the new ones, and the last three if they are not as they were."""
    firsts = [len(now.series.values)]
    for name, track in now.tracks.items():
        times = track.start + track.changes.times
        last = times[-HELD_OUT:]
        if (old := past.levels.get(name)) is None:
            firsts.append(int(last[0]))
        else:
            firsts += last[old[last] != track.levels[last]][:1].tolist()
            firsts += times[times > np.flatnonzero(np.isfinite(old))[-1]][:1].tolist()
    return min(firsts)


def findings(now: Measured, past: Past, first: int, mismatched: bool) -> list[Finding]:
    """One finding for each unusual value, and the earlier findings that still hold.

    Parameters
    ----------
    now : Measured
    past : Past
    first : int
        From `first_new`.
    mismatched : bool
        The adjusted series does not follow from the raw one, so its changes say nothing about the new values.

    Returns
    -------
    list of Finding
    """
    found = {each.where: again for each in past.of_code(CODE) if (again := _again(each, now, past))}
    bases: dict[int, dict[str, Any]] = {}
    for name, track in now.tracks.items():
        if not (mismatched and name == ADJUSTED):
            for index in np.flatnonzero(track.latest.unusual) - len(track.latest.unusual):
                if (time := track.start + int(track.changes.times[index])) >= first:
                    bases.setdefault(time, {})[name] = _basis(track, int(index), now)
    for time, basis in bases.items():
        if (where := (now.dates[time],)) not in found and (finding := _finding(time, basis, now)):
            found[where] = finding
    return [found[where] for where in sorted(found)]


def is_raw_only(finding: Finding, now: Measured) -> bool:
    """Whether the adjusted series has a value at the finding's date, and does not share the raw one's miss."""
    time, basis = now.position(finding.where[0]), finding.basis.get(RAW)
    return time is not None and basis is not None and _unshared(time, basis, now)


def _basis(track: Track, index: int, now: Measured) -> dict[str, Any]:
    changes = track.changes
    return {
        "from": now.dates[track.start + changes.times[index] - changes.steps[index]],
        "in_logs": track.in_logs,
        "expected": float(changes.expected[index]),
        "margin": float(track.latest.margins[index]),
        "follows_shock": bool(track.latest.unusual[index - 2 : index].any()),
    }


def _again(finding: Finding, now: Measured, past: Past) -> Finding | None:
    """The value is held to what was expected of it when it was new."""
    if (time := now.position(finding.where[0])) is None:
        return None if finding.where[0] in past.later else replace(finding, carried=True)
    bases = {name: _rescaled(basis, past.units.get(name, 1.0)) for name, basis in finding.basis.items()}
    if again := _finding(time, bases, now):
        return replace(again, what=finding.what)
    unseen = bases.keys().isdisjoint(now.levels) and now.series.practice != "not adjusted"
    return replace(finding, carried=True) if unseen else None


def _rescaled(basis: Mapping[str, Any], unit: float) -> dict[str, Any]:
    return {**basis, **{key: basis[key] * unit for key in ("expected", "margin") if not basis["in_logs"]}}


def _miss(time: int, basis: Mapping[str, Any], levels: np.ndarray | None, now: Measured) -> float:
    """The change less the expected one, or NaN if a value is missing."""
    if levels is None or (start := now.position(basis["from"])) is None:
        return math.nan
    before, after = scaled(levels[[start, time]], basis["in_logs"])
    return float(after - before - basis["expected"])


def _unshared(time: int, basis: Mapping[str, Any], now: Measured) -> bool:
    if now.pair is None:
        return False
    track = now.tracks[ADJUSTED]
    errors = track.changes.errors[track.start + track.changes.times == time]
    return len(errors) > 0 and abs(errors[0]) < abs(_miss(time, basis, now.levels[RAW], now)) / 2


def _finding(time: int, bases: Mapping[str, Mapping[str, Any]], now: Measured) -> Finding | None:
    misses = {name: _miss(time, basis, now.levels.get(name), now) for name, basis in bases.items()}
    holding = [name for name in (ADJUSTED, RAW) if name in bases and abs(misses[name]) > bases[name]["margin"]]
    if not holding:
        return None
    name = holding[0]
    basis, miss, actual = bases[name], misses[name], float(now.levels[name][time])
    before = float(now.levels[name][now.dates.index(basis["from"])])
    steps = basis["expected"] + basis["margin"] * np.array([-1, 0, 1])
    low, expected, high = (before * np.exp(steps) if basis["in_logs"] else before + steps).tolist()
    digits = 2 + max(math.ceil(math.log10(max(abs(low), abs(high), high - low) / (high - low))), 1) if high > low else 6
    subject = f"The {name} value" if len(now.levels) > 1 else "The value"
    text = (
        f"{subject} for {now.dates[time]} is {words.value(actual, max(digits, 7))}, a change of "
        f"{words.change(miss + basis['expected'], basis['in_logs'])}. The value was expected to be between "
        f"{words.value(low, digits)} and {words.value(high, digits)}."
    )
    power = _power_of_ten(actual, low, expected, high)
    power *= abs(power) > 1 or not basis["follows_shock"]  # a collapse that goes on can pass through a tenth
    if power:
        text += f" {words.wrong_unit(power)}"
    if len(holding) > 1:
        text += " The raw value is unusual too."
    elif holding == [RAW] and _unshared(time, basis, now):
        text += " The adjusted series does not show this change."
    size = LIMIT * miss / basis["margin"]
    return Finding(CODE, UNIT * bool(power), (now.dates[time],), size, text, dict(bases))


def _power_of_ten(actual: float, low: float, expected: float, high: float) -> int:
    """The power of ten by which the value would fall well inside the usual range, or zero."""
    if actual * expected <= 0 or low * high <= 0:
        return 0
    power = round(math.log10(actual / expected))
    mended = actual / 10.0**power
    return power if abs(mended - expected) < min(0.4 * (high - low), abs(expected) / 2) and abs(power) < 13 else 0
