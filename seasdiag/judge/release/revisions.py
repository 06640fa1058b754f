"""``revised``: earlier changes were revised by far more than is usual."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seasdiag.checks.release import ADJUSTED, RAW, Measured, Track, scaled, track_of
from seasdiag.judge.finding import Finding
from seasdiag.judge.release import words
from seasdiag.judge.release.past import Past
from seasdiag.series import FloatArray
from seasdiag.stats.base import IntArray
from seasdiag.stats.release.changes import history_length, robust_scale

CODE = "revised"
LIMIT = 5.0
"""A revision is far beyond the usual if it exceeds this many standard deviations of the changes."""
STILL = 0.6
"""A finding holds while a change differs from what it was by this share of the limit."""
REMEMBERED = 5
"""How many of the largest revisions a finding keeps."""


@dataclass(frozen=True, eq=False)
class Revisions:
    """The changes that both runs have, before and now."""

    name: str
    in_logs: bool
    starts: IntArray
    times: IntArray
    old: FloatArray
    new: FloatArray
    scales: FloatArray

    @property
    def sizes(self) -> FloatArray:
        """In standard deviations."""
        return np.abs(self.new - self.old) / self.scales


def compare(now: Measured, past: Past) -> list[Revisions]:
    """The revisions of the adjusted series and of the raw one, as far as the previous run had them."""
    found = []
    for name in (ADJUSTED, RAW):
        if (track := now.tracks.get(name)) is None or (before := past.levels.get(name)) is None:
            continue
        common = np.flatnonzero(np.isfinite(before) & np.isfinite(track.levels))
        common = common[track.levels[common] > 0] if track.in_logs else common
        if len(common) > 1:
            both = np.array([before[common] * past.units.get(name, 1.0), track.levels[common]])
            old, new = np.diff(scaled(both, track.in_logs))
            scales = _scales(track, common[1:], new - old) * np.sqrt(np.diff(common))
            found.append(Revisions(name, track.in_logs, common[:-1], common[1:], old, new, scales))
    return found


def findings(now: Measured, past: Past, revisions: Sequence[Revisions], explained: Mapping[str, int]) -> list[Finding]:
    """One finding for this release's revisions, and the earlier findings that still hold.

    Parameters
    ----------
    now : Measured
    past : Past
    revisions : sequence of Revisions
        From `compare`.
    explained : mapping
        For the raw and the adjusted series, the position from which another finding accounts for its revisions.

    Returns
    -------
    list of Finding
    """
    found, undone = {}, []
    for earlier in past.of_code(CODE):
        kept = [_rescaled(each, past) for each in earlier.basis["changes"]]
        if again := _finding(earlier.where, kept, earlier.basis["span"], now):
            found[earlier.where] = again
        elif not any(_is_known(each, now) for each in kept) and now.series.practice != "not adjusted":
            found[earlier.where] = replace(earlier, carried=True)
        if not again or len(again.basis["changes"]) < len(kept):
            undone.append(earlier.basis["span"])
    changes, near = [], []
    for each in revisions:
        sizes = np.where(each.times < explained.get(each.name, len(now.dates)), each.sizes, 0)
        for first, last in undone:
            sizes[[first <= now.dates[time] <= last for time in each.times]] = 0
        changes += [_change(each, int(index), now) for index in np.argsort(-sizes)[:REMEMBERED] if sizes[index] > LIMIT]
        near += [now.dates[time] for time in each.times[sizes > STILL * LIMIT]]
    if changes:
        where = (now.dates[-1],)
        if same := found.get(where):  # the same release has been revised again
            changes, near = [*same.basis["changes"], *changes], [*same.basis["span"], *near]
        found[where] = _finding(where, changes, [min(near), max(near)], now) or found[where]
    return list(found.values())


def largest(revisions: Sequence[Revisions], now: Measured) -> list[dict[str, Any]]:
    """The largest revision of each series that has any, in JSON's types."""
    return [_change(each, int(each.sizes.argmax()), now) for each in revisions if each.sizes.max() > 1e-6]


def sentence(change: Mapping[str, Any], named: bool) -> str:
    """One revised change in words."""
    old, new = (words.change(change[key], change["in_logs"]) for key in ("old", "new"))
    return f"the {f'''{change['series']} ''' * named}change in {change['date']} was {old} and is now {new}"


def _scales(track: Track, times: IntArray, revisions: FloatArray) -> FloatArray:
    """The standard deviation that each revision is measured in.

    It is that of the last eight years' changes, before the revision or after it, whichever is less. For an older
    change it is at least that of the years around it. A change that stays extreme may be revised by half its size.
    """
    revised = np.zeros(len(track.levels))
    revised[times] = revisions
    before = robust_scale(track.changes.errors - revised[track.start + track.changes.times])
    scales = np.full(len(times), max(min(before, track.changes.scale), track.floor))
    length = history_length(track.period)
    for index in np.flatnonzero(np.abs(revisions) > STILL * LIMIT * scales)[::-1]:
        local: Track | None = track
        if (time := int(times[index])) <= track.start:
            start = max(time - length // 2, 0)
            local = track_of(track.name, track.levels[: start + length], track.in_logs, track.period, start)
        if local:
            errors = local.changes.errors[local.start + local.changes.times == time]
            extreme = min(abs(errors[0]), abs(errors[0] - revisions[index])) if len(errors) else 0.0
            scales[index] = max(scales[index], 0 if local is track else local.changes.scale, extreme / 2 / LIMIT)
    return scales


def _change(revisions: Revisions, index: int, now: Measured) -> dict[str, Any]:
    return {
        "series": revisions.name,
        "from": now.dates[revisions.starts[index]],
        "date": now.dates[revisions.times[index]],
        "in_logs": revisions.in_logs,
        "old": float(revisions.old[index]),
        "new": float(revisions.new[index]),
        "scale": float(revisions.scales[index]),
    }


def _rescaled(change: Mapping[str, Any], past: Past) -> dict[str, Any]:
    unit = 1.0 if change["in_logs"] else past.units.get(change["series"], 1.0)
    return {**change, "old": change["old"] * unit, "scale": change["scale"] * unit}


def _is_known(change: Mapping[str, Any], now: Measured) -> bool:
    return change["series"] in now.levels and change["from"] in now.dates and change["date"] in now.dates


def _size(change: Mapping[str, Any]) -> float:
    return abs(change["new"] - change["old"]) / change["scale"]


def _finding(
    where: tuple[str, ...], changes: Sequence[Mapping[str, Any]], span: Sequence[str], now: Measured
) -> Finding | None:
    """Of the changes that are still far from what they were. ``span`` holds all that were revised with them."""
    holding = []
    for change in changes:
        if _is_known(change, now):
            ends = now.levels[change["series"]][[now.dates.index(change[key]) for key in ("from", "date")]]
            today = {**change, "new": float(np.diff(scaled(ends, change["in_logs"]))[0])}
            holding += [today] * (_size(today) > STILL * LIMIT)
    if not holding:
        return None
    holding.sort(key=_size, reverse=True)
    firsts = {each["series"]: each for each in reversed(holding)}
    examples = [sentence(firsts[name], len(now.levels) > 1) for name in (ADJUSTED, RAW) if name in firsts]
    text = f"Earlier figures were revised by far more than is usual: {', and '.join(examples)}."
    if span[0] != span[1]:
        text += f" The large revisions lie between {span[0]} and {span[1]}."
    return Finding(CODE, "", where, _size(holding[0]), text, {"changes": holding, "span": list(span)})
