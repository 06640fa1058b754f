"""The findings that say that something is wrong, and which of them an analyst has accepted."""

from __future__ import annotations

import hashlib
import math
import re
from collections.abc import Iterator
from dataclasses import replace

from seasdiag.checks.adequacy import ADEQUACY, Answer
from seasdiag.checks.break_left import BREAK_LEFT
from seasdiag.checks.recent import HISTORY
from seasdiag.judge.finding import Finding
from seasdiag.judge.result import Result
from seasdiag.judge.standing import Earlier
from seasdiag.series import Doubt
from seasdiag.settings import SEASONAL
from seasdiag.stats.adequacy.residual_effects import ResidualEffect

_DATES = re.compile(r" \((\d{4}-[^)]*)\)")


def faults(result: Result, earlier: Earlier | None) -> Iterator[Finding]:
    yield from (_doubt(doubt, result.span[1]) for doubt in result.doubts)
    if result.status != "ok":
        if result.status == "untestable" and not (earlier and earlier.tested):
            yield from _of_practice(result, earlier)
        return
    if "check_kind" in result.review:
        yield Finding("check_kind", "trend")
    left = result.findings[BREAK_LEFT]
    if result.advice and result.advice.seasonal_break and not (left and left.copes):
        history = result.findings.require(HISTORY)
        yield Finding("seasonal_break", where=(history.change_date or "",), size=history.evolution.change_size)
    if result.series and (adequacy := result.findings[ADEQUACY]):
        yield from _left_in(adequacy, result.series.calendar.season_names())
    elif earlier and result.practice != "not adjusted":
        yield from _carried(earlier, "residual_seasonality", "residual_calendar")
    if result.advice:
        yield from _of_practice(result, earlier)
    elif earlier:
        yield from (each for each in _carried(earlier, "practice_changed", "decision_not_applied") if each.is_open)


def _doubt(doubt: Doubt, end: str | None) -> Finding:
    """A stretch of dates that reaches the end of the series is known by its start, since it grows with each release."""
    dates = [each.replace(f" to {end}", " on") for found in _DATES.findall(doubt.message) for each in found.split(", ")]
    what = _DATES.sub("", doubt.message).partition(": if ")[0]  # without the advice that ends some messages
    return Finding(doubt.code, what, tuple(dates), text=doubt.message)


def _left_in(adequacy: Answer, seasons: list[str]) -> Iterator[Finding]:
    if adequacy.seasonality_matters:
        fault = adequacy.seasonal
        names = ["Q1", "Q2", "Q3", "Q4"] if fault.test == "quarters" else seasons
        where = tuple(names[season] for season in sorted(fault.pattern.at_fault)) if fault.pattern else ()
        yield Finding("residual_seasonality", where=where, size=_size(fault.now))
    if adequacy.calendar_matters and adequacy.calendar:
        for effect in (adequacy.calendar, *adequacy.further):
            yield Finding("residual_calendar", effect.name, size=_size(effect.now))


def _size(effect: ResidualEffect | None) -> float | None:
    """The standard deviation of its changes over that of the noise, which no change of unit or of mode alters."""
    return None if effect is None else math.sqrt(effect.share / max(1 - effect.share, 1e-6))


def _of_practice(result: Result, earlier: Earlier | None) -> Iterator[Finding]:
    adjusts, decision = result.practice == "adjusted", result.settings.decision
    if earlier and result.practice and earlier.practice not in (None, result.practice):
        what, date = "started" if adjusts else "stopped", result.span[1] or ""
        text = f"The office has {what} adjusting this series."
        yield Finding("practice_changed", what, (date,), text=text, number=earlier.changes + 1)
    elif earlier:
        yield from (each for each in earlier.findings if each.code == "practice_changed" and each.is_open)
    if decision and result.practice and adjusts != (decision == SEASONAL):
        wanted, done = ("not to adjust", "adjusts it") if adjusts else ("to adjust", "publishes it unadjusted")
        text = f"The analyst decided {wanted} this series, but the office {done}."
        yield Finding("decision_not_applied", decision, text=text)
    elif decision and earlier and not result.practice:
        yield from (each for each in _carried(earlier, "decision_not_applied") if each.what == decision)


def _carried(earlier: Earlier, *codes: str) -> Iterator[Finding]:
    return (replace(each, carried=True) for each in earlier.findings if each.code in codes)


def ruled(fault: Finding, result: Result) -> Finding:
    """With the state that the decisions file gives it. The last entry about it counts."""
    for entry in map(Finding.of, reversed(result.settings.faults)):
        if entry.state == "to fix" and fault.continues(entry):
            return replace(fault, state="to fix", note=entry.note)
        if entry.state == "accepted" and fault.is_within(entry) and fault.code != "no_verdict":
            return replace(fault, state="accepted", note=entry.note)
    if fault.code == "suspect_values" and _old_mark(result) in result.settings.evidence.split("; "):
        return replace(fault, state="accepted", note=result.settings.reason)
    return replace(fault, state="open", note="")


def _old_mark(result: Result) -> str:
    """Version 0.1.0 recorded suspect values by a digest of their messages, and no other fault precisely enough."""
    messages = "".join(doubt.message for doubt in result.doubts if doubt.code == "suspect_values")
    return f"suspect_values {hashlib.sha256(messages.encode()).hexdigest()[:6]}"
