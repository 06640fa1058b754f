"""``adjustment_mismatch``: the adjusted series does not follow from the raw one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from seasdiag.checks.release import ADJUSTED, HELD_OUT, RAW, Measured, last_digit, scaled
from seasdiag.judge.finding import GROWTH, Finding
from seasdiag.judge.release import words
from seasdiag.judge.release.past import Past
from seasdiag.stats.base import median
from seasdiag.stats.release import factors
from seasdiag.stats.release.factors import Cause, Pair, Stretch

CODE = "adjustment_mismatch"
STOPPED = "adjustment stopped"
OUT_OF_STEP = "factors out of step"
INVERTED = "factors inverted"
OVER_REMOVED = "pattern over-removed"
UNDER_REMOVED = "pattern partly removed"
UNEXPLAINED = "factors out of line"
ANOTHER = "another series"
TOTALS = "annual totals disagree"
NEGATIVE = "negative values"
RECURRING = "gross seasonality"

STILL = 0.6
"""A finding holds while its evidence is this share of what would raise it."""
TOTALS_GAP = 0.01
"""Annual totals may always differ by this much, as in the R package SAvalidation."""
TOTALS_SCALES = 1.2
"""They may also differ by this many standard deviations of the raw series' irregular changes."""
UNRELATED = 0.3
"""Below this rank correlation of their irregular changes, two series that disagree are taken as different series."""

_DATES = ("onset", "worst", "end")


def moves(now: Measured, past: Past) -> Finding | None:
    """The finding, if there is one, that explains the adjusted changes better than unusual new values would."""
    if (negative := _negative(now)) or now.pair is None:
        return negative
    last_year = int(now.pair.times[-1]) - now.calendar.period + 1
    starts = last_year, last_year - now.calendar.period
    found = _stopped(now, now.pair) or _out_of_line(now, now.pair, last_year, starts, factors.EVIDENCE)
    return found and _continued(found, past)


def findings(now: Measured, past: Past, main: Finding | None, doubted: Sequence[str]) -> list[Finding]:
    """Each way in which the two series disagree, with one finding for one cause.

    Parameters
    ----------
    now : Measured
    past : Past
    main : Finding or None
        From `moves`.
    doubted : sequence of str
        The dates of raw values that are already queued, and that would upset the annual totals.

    Returns
    -------
    list of Finding
    """
    found = [main] if main else []
    if now.pair:
        apart = [each for each in _stretches(past) if not (main and _overlap(each, main))]
        found += filter(None, (_again(each, now, now.pair) for each in apart))
    if (totals := _totals(now, now.pair, past, doubted) if now.pair else None) and totals.what == ANOTHER:
        found = [each for each in found if each.what != UNEXPLAINED]
    if totals and not any(_overlap(each, totals) or totals.what == ANOTHER for each in found):
        found.append(totals)
    if (main is None or main.what == UNEXPLAINED) and (recurring := _recurring(now, past)):
        found = [recurring, *(each for each in found if each is not main)]
    if now.pair or now.series.practice == "not adjusted":
        return found
    seen = {RECURRING} if ADJUSTED in now.tracks else set()
    seen |= {NEGATIVE} if len(now.levels) > 1 else set()
    return found + [replace(each, carried=True) for each in past.of_code(CODE) if each.what not in seen]


def _negative(now: Measured) -> Finding | None:
    if len(now.levels) < 2 or (now.levels[RAW] <= 0).any() or not (below := now.levels[ADJUSTED] < 0).any():
        return None
    dates = tuple(now.dates[time] for time in np.flatnonzero(below))
    text = (
        f"The adjusted series is negative in {words.some(dates)}, although the raw "
        "series is always positive. An additive adjustment can do this where a multiplicative one is needed."
    )
    return Finding(CODE, NEGATIVE, dates, None, text, {"onset": dates[0], "end": dates[-1]})


def _stopped(now: Measured, pair: Pair) -> Finding | None:
    """The last values are the raw ones to the last digit, and those of a year before were far from it."""
    start, period = now.tracks[RAW].start, now.calendar.period
    times = start + pair.times
    gaps = np.abs(now.levels[RAW] - now.levels[ADJUSTED])
    count = int(np.argmax(gaps[times[::-1]] > 1e-9 * np.abs(now.levels[RAW][times[::-1]])))
    before = times[len(times) - count :] - period * math.ceil(count / period)
    if count < 2 or before[0] < 0:
        return None
    digit = max(last_digit(now.levels[RAW][times]), 1e-4 * float(np.abs(now.levels[RAW][times]).mean()))
    if np.nansum(np.log10(np.maximum(gaps[before] / (2 * digit), 1))) < 3:  # chance could make them equal
        return None
    worst = len(pair.moves) - count + int(np.abs(pair.moves - pair.surprises)[-count:].argmax())
    onset = now.dates[times[-count]]
    text = f"Since {onset} the adjusted values are the same as the raw ones, so the adjustment seems to have stopped."
    return _moved(STOPPED, text, onset, worst, len(pair.moves), now, pair)


def _continued(found: Finding, past: Past) -> Finding:
    """A stretch that overlaps an earlier one is that finding, unless it now has another named cause."""
    for earlier in _stretches(past):
        if _overlap(found, earlier) and found.what == earlier.what:
            return replace(found, where=earlier.where)
        if _overlap(found, earlier) and found.what == UNEXPLAINED and (found.size or 0) <= GROWTH * (earlier.size or 0):
            return _kept(earlier, found.size)
    return found


def _stretches(past: Past) -> list[Finding]:
    return [each for each in past.of_code(CODE) if "worst" in each.basis]


def _overlap(one: Finding, other: Finding) -> bool:
    return one.basis["onset"] <= other.basis["end"] and other.basis["onset"] <= one.basis["end"]


def _again(earlier: Finding, now: Measured, pair: Pair) -> Finding | None:
    """An earlier stretch is examined where it was, however long ago."""
    onset, worst, end = ((now.position(earlier.basis[key]) or 0) - now.tracks[RAW].start for key in _DATES)
    if worst < 1:
        return None
    found = _out_of_line(now, pair.until(end + HELD_OUT), worst, (onset,), STILL * factors.EVIDENCE)
    return _kept(earlier, found.size) if found and _overlap(found, earlier) else None


def _out_of_line(now: Measured, pair: Pair, since: int, starts: Sequence[int], evidence: float) -> Finding | None:
    """Gross moves from ``since`` on, whatever their cause, or a plain slip after one of ``starts``."""
    period, stretch = now.calendar.period, factors.stray_stretch(pair, since, now.calendar.period)
    if stretch.score > evidence and (cause := factors.likely_cause(pair, stretch, period)):
        return _explained(now, pair, stretch, cause)
    for start in starts:
        if slip := factors.plain_slip(pair, start, period, evidence):
            return _explained(now, pair, *slip)
    return _explained(now, pair, stretch, None) if stretch.score > evidence else None


def _kept(earlier: Finding, size: float | None) -> Finding:
    return Finding(CODE, earlier.what, earlier.where, size, earlier.text, earlier.basis)


def _explained(now: Measured, pair: Pair, stretch: Stretch, cause: Cause | None) -> Finding:
    start, period = now.tracks[RAW].start, now.calendar.period
    first = cause.onset if cause else int(pair.times[stretch.start + 1])
    onset = now.dates[start + first]
    since = "For years" if first < period else f"Since {onset}"
    if cause is None:
        what, text = UNEXPLAINED, "The adjusted series has a movement that the raw series does not explain."
    elif cause.delay:
        when = f"{words.periods(abs(cause.delay), period)} {'late' if cause.delay > 0 else 'early'}"
        what, text = OUT_OF_STEP, f"{since} the seasonal factors seem to be applied {when}."
    elif cause.multiple < 0:
        what, text = INVERTED, f"{since} the seasonal factors seem to be inverted, which doubles the pattern."
    elif cause.multiple == 0:
        what, text = STOPPED, f"{since} the adjusted series keeps the whole pattern, as if the adjustment had stopped."
    elif cause.multiple < 1:
        what, text = UNDER_REMOVED, f"{since} only about {cause.multiple:.0%} of the seasonal pattern is removed."
    else:
        times = f"about {cause.multiple:g} times as large as the pattern"
        what, text = OVER_REMOVED, f"{since} the seasonal factors are {times}, so the pattern is over-removed."
    return _moved(what, text, onset, stretch.worst, stretch.stop, now, pair)


def _moved(what: str, text: str, onset: str, worst: int, stop: int, now: Measured, pair: Pair) -> Finding:
    """With the worst change as an example."""
    raw, adjusted = now.tracks[RAW], now.tracks[ADJUSTED]
    ends = pair.times[worst : worst + 2]
    published, own = np.diff([adjusted.recent[ends], raw.recent[ends] - pair.expected[ends]]).ravel().tolist()
    size = abs(float(np.diff(pair.factors[worst : worst + 2] - pair.expected[ends])[0])) / pair.scale
    date = now.dates[raw.start + ends[1]]
    text += (
        f" In {date} the adjusted series changes by {words.change(published, raw.in_logs)}, where the raw series "
        f"without its usual pattern changes by {words.change(own, raw.in_logs)}."
    )
    power = round((published - own) / math.log(10)) if raw.in_logs and what == UNEXPLAINED else 0
    if power and abs(published - own - power * math.log(10)) < 0.1:
        text += f" {words.wrong_unit(power)}"
    return Finding(
        CODE,
        what,
        (onset,),
        size,
        text,
        {"onset": onset, "worst": date, "end": now.dates[raw.start + pair.times[stop]]},
    )


def _recurring(now: Measured, past: Past) -> Finding | None:
    if (track := now.tracks.get(ADJUSTED)) is None:
        return None
    score, times, scale = factors.recurring_changes(track.changes, track.period, track.floor)
    was_found = any(each.what == RECURRING for each in past.of_code(CODE))
    if score <= factors.RECURRING * (STILL if was_found else 1):
        return None
    steps = dict(zip(track.changes.times.tolist(), track.changes.actual.tolist(), strict=True))
    worst = max(times.tolist(), key=lambda time: abs(steps[time]))
    first, second = (
        f"{words.change(steps[time], track.in_logs)} in {now.dates[track.start + time]}"
        for time in (worst - track.period, worst)
    )
    text = (
        f"The adjusted series has become grossly seasonal: it changes by {first} and again by {second}, "
        "far more than it used to. The pattern may have changed, while the factors have not."
    )
    names = now.calendar.season_names()
    seasons = tuple(names[season] for season in np.sort((now.calendar.ordinal + track.start + times) % track.period))
    basis = {"onset": now.dates[track.start + times[0] - track.period], "end": now.dates[track.start + times[-1]]}
    return Finding(CODE, RECURRING, seasons, abs(steps[worst]) / scale, text, basis)


def usual_ratio(now: Measured, levels: dict[str, np.ndarray]) -> float:
    """The raw series' annual total over the adjusted one's in a typical year: 1, unless their units differ."""
    start, period = now.tracks[RAW].start, now.calendar.period
    first = -(now.calendar.ordinal + start) % period
    _, (raw, adjusted, sizes) = factors.yearly_totals(levels[RAW][start:], levels[ADJUSTED][start:], period, first)
    telling = (np.abs(raw) > sizes / 2) & (raw * adjusted > 0)
    return median(raw[telling] / adjusted[telling]) if telling.any() else 1.0


def _totals(now: Measured, pair: Pair, past: Past, doubted: Sequence[str]) -> Finding | None:
    track, period = now.tracks[RAW], now.calendar.period
    raw, adjusted = now.levels[RAW][track.start :].copy(), now.levels[ADJUSTED][track.start :]
    for date in doubted:
        time = now.dates.index(date) - track.start
        raw[max(time, 0) : max(time + period, 0)] = np.nan
    stop = pair.times[-1] + 1
    first = -(now.calendar.ordinal + track.start) % period
    starts, (raws, adjusteds, sizes) = factors.yearly_totals(raw[:stop], adjusted[:stop], period, first)
    if not len(starts):
        return None
    squares = np.zeros(len(raw))
    squares[track.changes.times] = track.changes.errors**2
    noise = np.maximum(np.sqrt(squares[starts[:, None] + np.arange(period)].mean(axis=1)), track.changes.scale)
    limits = np.maximum(TOTALS_SCALES * noise * (1 if track.in_logs else period / sizes), TOTALS_GAP)

    def excess(ratio: float) -> np.ndarray:
        if track.in_logs:
            return np.abs(scaled(raws / (ratio * adjusteds), True)) / limits
        return np.abs(raws - ratio * adjusteds) / sizes / limits

    earlier = next((each for each in past.of_code(CODE) if "ratio" in each.basis), None)
    if (plain := excess(1.0)).max() <= (STILL if earlier else 1):
        return None
    today = usual_ratio(now, now.levels)
    ratio = earlier.basis["ratio"] if earlier else today
    if len(past.levels) == 2 and not past.of_code(CODE):
        ratio = usual_ratio(now, past.levels)
    if (gaps := excess(ratio)).max() <= (STILL if earlier else 1):
        return None
    agreeing = (plain <= 1).sum() > 1 or abs(ratio - 1) < TOTALS_GAP
    gaps = plain if agreeing else gaps
    worst = int(gaps.argmax())
    onset, end = (now.dates[track.start + starts[worst] + step] for step in (0, period - 1))
    year = onset[:4] if now.calendar.labels is None and onset[:4] == end[:4] else f"the year to {end}"
    text = f"In {year} the raw values add up to {words.value(raws[worst], 6)}, and the adjusted ones to "
    text += words.value(adjusteds[worst], 6) + ("." if agreeing else f", where their usual ratio is {ratio:.4g}.")
    wandering = median(np.abs(np.diff(raws - today * adjusteds)) / (sizes * limits)[1:]) if len(gaps) > 2 else 0.0
    if pair.agreement < UNRELATED or wandering > (0.5 if (plain <= 1).any() else 0.1):
        what, text = ANOTHER, f"The adjusted values seem to belong to another series. {text}"
    else:
        what, text = TOTALS, f"The annual totals disagree. {text}"
    size = float(gaps[worst] * TOTALS_SCALES)
    ends = [now.dates[track.start + start + period - 1] for start in starts[gaps >= min(gaps[worst], 1)]]
    years = tuple(sorted({date[:4] for date in ends}))
    if earlier and size <= GROWTH * (earlier.size or 0) and what != earlier.what:
        return replace(_kept(earlier, size), where=years)
    return Finding(CODE, what, years, size, text, {"onset": onset, "end": end, "ratio": ratio})
