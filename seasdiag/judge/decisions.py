"""The findings that ask whether to adjust a series, and which of them an analyst's decision has answered."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

from seasdiag.judge.advice import ADJUST, UNDECIDED, Advice
from seasdiag.judge.finding import Finding
from seasdiag.judge.result import Result
from seasdiag.judge.standing import Earlier
from seasdiag.settings import NOT_SEASONAL, Settings
from seasdiag.version import __version__

_AGAINST = {"decision": "against_decision", "practice": "against_practice"}


def is_question(finding: Finding) -> bool:
    """Whether a decision answers it. Every other finding is a fault, which is mended or accepted."""
    untestable = (finding.code, finding.what) == ("no_verdict", "untestable")
    return untestable or finding.code in (UNDECIDED, "advice_changed", *_AGAINST.values())


def questions(result: Result, earlier: Earlier | None) -> Iterator[Finding]:
    """Those of a series that was tested."""
    if (advice := result.advice) is None:
        if earlier and result.status == "ok":  # it is taken for an adjusted series in this run
            yield from (
                replace(each, carried=True)
                for each in earlier.findings
                if is_question(each) and each.code != "no_verdict"
            )
        return
    against = advice.standing and advice.contradicts_standing and _AGAINST.get(advice.standing.source)
    if against:
        yield Finding(against, advice.choice)
    if advice.choice == UNDECIDED:
        yield Finding(UNDECIDED)
    if earlier is None:
        return
    if before := _changed_from(advice, earlier):
        if not against and not _follows_a_person(result, advice, earlier, before):
            by = f", from version {earlier.version} of seasdiag," * (earlier.version not in ("", __version__))
            text = f"The earlier advice{by} was “{before}”, and it is now “{advice.choice}”."
            yield Finding("advice_changed", advice.choice, text=text)
        return
    for each in earlier.findings:
        if each.code == "advice_changed" and each.is_open:
            yield each
        elif not result.settings.decision and (
            (each.code == "against_practice" and not result.practice)
            or (each.code == "against_decision" and each.is_open)  # the decisions file may only have been forgotten
        ):
            yield replace(each, carried=True)


def _changed_from(advice: Advice, earlier: Earlier) -> str | None:
    if earlier.advice is None and earlier.outcome == NOT_SEASONAL:
        return NOT_SEASONAL if advice.choice == ADJUST else None
    before = earlier.choice or earlier.advice
    return before if before != advice.choice else None


def _follows_a_person(result: Result, advice: Advice, earlier: Earlier, before: str) -> bool:
    """Whether the advice changed only because of a new decision, or of a practice that is new or newly known."""
    if not advice.standing or advice.standing.choice != advice.choice:
        return False
    if advice.standing.source == "decision":
        return digest(result.settings) != earlier.decision
    return advice.standing.source == "practice" and (
        before == UNDECIDED or earlier.practice not in (None, result.practice)
    )


def held_back(advice: Advice, settings: Settings, practice: str | None, earlier: Earlier) -> Advice:
    """While one of the latest values is in doubt, only a person changes the advice, and no new break is believed."""
    had_break = any(each.code == "seasonal_break" for each in earlier.findings)
    advice = replace(advice, seasonal_break=advice.seasonal_break and had_break)
    acted = digest(settings) != earlier.decision or practice not in (None, earlier.practice)
    if acted or not earlier.advice or earlier.advice == advice.choice:
        return advice
    reason = "A new value is unusual, so the earlier advice stands until that value is corrected or more have come."
    against = bool(advice.standing and advice.standing.choice != earlier.advice)
    return replace(advice, choice=cast(Any, earlier.advice), reason=reason, contradicts_standing=against, clear=against)


def digest(settings: Settings) -> str:
    if not settings.decision:
        return ""
    return hashlib.sha256(repr((settings.decision, settings.reason, settings.evidence)).encode()).hexdigest()[:12]


def evidence(result: Result, found: Iterable[Finding], changes: int) -> str:
    """What a decision made today records: when it was made, and what the analyst was shown."""
    marks = [f"as of {result.span[1] or 'no date'}, change {changes}"]
    if result.advice and result.advice.clear:
        marks.append(_mark(Finding("against_decision", result.advice.choice)))
    return "; ".join(dict.fromkeys([*marks, *(_mark(each) for each in found if is_question(each))]))


def answered(question: Finding, before: Finding | None, settings: Settings, earlier: Earlier | None) -> Finding:
    """With its state. A decision answers only what was there to be seen when it was made.

    ``before`` is the same question in the previous run.
    """
    decision = digest(settings)
    if not decision:
        return replace(question, state="open", basis=before.basis if before and before.is_open else {})
    if before and before.basis.get("decision") == decision:
        closed = not before.is_open
    elif not before and earlier and earlier.decision == decision:
        closed = False
    else:
        closed = question.code == UNDECIDED or _was_seen(question, before, settings.evidence, earlier)
    return replace(question, state="decided" if closed else "open", basis={"decision": decision})


def _was_seen(question: Finding, before: Finding | None, evidence: str, earlier: Earlier | None) -> bool:
    marks = evidence.split("; ")
    if _mark(question) in marks:
        return True
    known = bool(before or (earlier and earlier.choice == question.what))
    if not evidence:  # written by hand, or by the first release, so only the previous run can show what is new
        return earlier is None or known
    return known and f"data say {question.what}" in marks  # version 0.1.0 did not record how clearly they said it


def _mark(question: Finding) -> str:
    if question.code in _AGAINST.values():
        return f"the data clearly say {question.what}"
    return f"the advice changed to {question.what}" if question.code == "advice_changed" else question.code
