"""The checks of this release, as against those of the method: see docs/release-checks.md."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from seasdiag.checks.release import ADJUSTED, HELD_OUT, RAW, Measured, Track, measure
from seasdiag.judge.finding import Finding
from seasdiag.judge.release import behind, latest, mismatch, revisions, words
from seasdiag.judge.release.behind import Lag, lags
from seasdiag.judge.release.past import Past
from seasdiag.judge.standing import Earlier
from seasdiag.series import FloatArray, Series
from seasdiag.settings import Settings
from seasdiag.stats.base import IntArray

__all__ = ["CODES", "Lag", "Range", "Release", "examine", "lags"]

CODES = (latest.CODE, mismatch.CODE, revisions.CODE, behind.CODE)


class Range(NamedTuple):
    """The last changes of a series, and the usual range of each."""

    times: IntArray
    actual: FloatArray
    expected: FloatArray
    margins: FloatArray


@dataclass(frozen=True, eq=False)
class Release:
    """What the four checks found in one series, and what they looked at."""

    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()
    checked: Mapping[str, str] = field(default_factory=dict)
    """For each code whose check was made, what it looked at."""
    skipped: Mapping[str, str] = field(default_factory=dict)
    """For each other code, why not."""
    revisions: Sequence[Mapping[str, Any]] = ()
    """The largest revision to an adjusted change and to a raw one, however small."""
    in_logs: bool = False
    ranges: Mapping[str, Range] = field(default_factory=dict)
    """For the raw and the adjusted series."""
    expected_factors: FloatArray | None = None
    """Those that the raw series' own pattern gives, for the last two years of the series."""
    doubts_latest: bool = False
    """One of the last three values is unusual, so that no advice should turn on it yet."""

    def record(self) -> dict[str, Any]:
        """Without the findings, which are stored with the queue's."""
        return {"checked": dict(self.checked), "skipped": dict(self.skipped), "revisions": list(self.revisions)}


def examine(series: Series, settings: Settings, earlier: Earlier | None = None, lag: Lag | None = None) -> Release:
    """Check the latest values, the implied factors, the revisions and the last date of one series.

    None of this needs the tests of seasonality, so it works for a series that is too short for them.

    Parameters
    ----------
    series : Series
        As it was read, or its SI values with the ``original`` beside them.
    settings : Settings
    earlier : Earlier, optional
        From the previous run. Each of its findings is given again for as long as it holds.
    lag : Lag, optional
        From `lags`.

    Returns
    -------
    Release

    Examples
    --------
    >>> from seasdiag.series import Calendar
    >>> values = 100 + np.sin(np.arange(60.0) ** 2)
    >>> values[-1] *= 1000
    >>> [finding] = examine(Series("x", values, Calendar(12, 2020)), Settings()).findings
    >>> finding.code, finding.what, finding.where
    ('unusual_latest', 'change of unit', ('2024-12',))
    """
    now = measure(series, settings)
    past = Past.of(earlier, now)
    if not now.levels:
        kept = [replace(each, carried=True) for each in past.findings if each.code in CODES]
        return Release(tuple(kept), skipped=dict.fromkeys(CODES, "the values of the series itself are not known"))
    cut_short = bool((settings.span or "").partition(":")[2].strip())
    past = replace(past, later=()) if cut_short else past

    main = mismatch.moves(now, past)
    first = latest.first_new(now, past)
    unusual = latest.findings(now, past, first, mismatched=main is not None)
    doubted = [each.where[0] for each in unusual if latest.is_raw_only(each, now)]
    found = [*unusual, *mismatch.findings(now, past, main, doubted)]

    compared = revisions.compare(now, past)
    found += revisions.findings(now, past, compared, _explained(now, past, found, compared))

    late = [replace(each, carried=True) for each in past.of_code(behind.CODE)]
    notes: list[str] = []
    if not cut_short:
        withdrawn = any(each.where == past.later[:1] for each in past.of_code(latest.CODE))
        late, notes = behind.findings(now, past, lag, withdrawn)

    checked, skipped = _scope(now, first, bool(compared), None if cut_short else lag)
    years = 2 * max(now.calendar.period, 8)
    return Release(
        (*found, *late),
        (*notes, *_notes(now, past)),
        checked,
        skipped,
        revisions.largest(compared, now),
        any(track.in_logs for track in now.tracks.values()),
        {name: _range(track, years) for name, track in now.tracks.items()},
        now.pair.expected[-years:] if now.pair else None,
        any(each.where[0] in now.dates[-HELD_OUT:] for each in unusual),
    )


def _explained(
    now: Measured, past: Past, found: Sequence[Finding], compared: Sequence[revisions.Revisions]
) -> dict[str, int]:
    """From where on each series' revisions are part of another finding, or are the correction of one."""
    explained = dict.fromkeys((RAW, ADJUSTED), len(now.dates))
    gross = {now.dates[time] for each in compared for time in each.times[each.sizes > revisions.LIMIT / 2]}
    for finding in (*found, *past.findings):
        if finding.code == latest.CODE and finding.where[0] in gross:
            time = now.dates.index(finding.where[0])
            explained = {name: min(start, time) for name, start in explained.items()}
            if finding in past.findings:  # a bad value also upsets the factors of earlier years
                explained[ADJUSTED] = 0
    before, after = (
        {(each.what, each.where) for each in side if each.code == mismatch.CODE} for side in (past.findings, found)
    )
    if before != after:
        explained[ADJUSTED] = 0
    if past.of_code("suspect_values") and not any(doubt.code == "suspect_values" for doubt in now.series.doubts):
        return dict.fromkeys(explained, 0)
    return explained


def _notes(now: Measured, past: Past) -> list[str]:
    notes = [
        f"the whole {f'{name} ' * (len(now.levels) > 1)}series is {words.value(unit, 3)} times what it was in the "
        "previous run, as after a change of base year or unit"
        for name, unit in past.units.items()
    ]
    notes += [past.note] * bool(past.note)
    for name, old in past.levels.items():
        inside = np.flatnonzero(np.isfinite(now.levels[name]))
        lost = inside[0] + np.flatnonzero((np.isfinite(old) & np.isnan(now.levels[name]))[inside[0] : inside[-1]])
        if len(lost):
            dates = words.some([now.dates[time] for time in lost])
            notes.append(f"the previous run had {name} values for {dates}, which are now missing")
    return notes


def _scope(now: Measured, first: int, compared: bool, lag: Lag | None) -> tuple[dict[str, str], dict[str, str]]:
    """What each check looked at, or why it was not made."""
    checked, skipped = {}, {}
    if not now.tracks:
        skipped[latest.CODE] = "the series is too short"
    elif first == len(now.dates):
        skipped[latest.CODE] = "there is no new value since the previous run"
    else:
        dates = now.dates[first:]
        checked[latest.CODE] = dates[0] if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
    if now.pair:
        start = now.tracks[RAW].start
        checked[mismatch.CODE] = " to ".join(now.dates[start + time] for time in now.pair.times[[0, -1]])
    else:
        skipped[mismatch.CODE] = now.no_pair or "it needs both a raw and an adjusted series"
    if compared:
        checked[revisions.CODE] = "the previous run"
    else:
        skipped[revisions.CODE] = "it needs the values of a previous run"
    if lag:
        checked[behind.CODE] = lag.front
    else:
        skipped[behind.CODE] = "there is no batch to compare its last date with"
    return checked, skipped


def _range(track: Track, count: int) -> Range:
    changes, margins = track.changes, track.latest.margins[-count:]
    last = slice(-len(margins), None)
    return Range(track.start + changes.times[last], changes.actual[last], changes.expected[last], margins)
