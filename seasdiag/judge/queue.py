"""The queue: only the series where a person's look could change what is published."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple, TypeVar

from seasdiag.checks.adequacy import ADEQUACY
from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.judge import decisions
from seasdiag.judge.decisions import is_question
from seasdiag.judge.faults import faults, ruled
from seasdiag.judge.finding import Finding
from seasdiag.judge.result import Result
from seasdiag.judge.standing import Earlier, Values, latest_values
from seasdiag.version import __version__

R = TypeVar("R", bound=Result)


class Reason(NamedTuple):
    title: str
    sentence: str


QUEUE = {
    "no_verdict": Reason("No verdict", "The series could not be read or tested."),
    "suspect_values": Reason("Suspect values", "Some values may not be what they seem."),
    "unknown_run": Reason("Unknown kind of run", "It is not known what this run's tables hold."),
    "check_kind": Reason("Check the kind of series", "The values may not be the kind of series they were taken for."),
    "not_updated": Reason("Not updated", "The series, or its adjusted version, has fallen behind."),
    "adjustment_mismatch": Reason("Adjusted and raw disagree", "The adjusted series does not follow from the raw one."),
    "unusual_latest": Reason("Unusual new value", "A new value is far from what the history led one to expect."),
    "revised": Reason("Large revision", "Earlier changes were revised by far more than is usual."),
    "practice_changed": Reason("Practice has changed", "The office has started or stopped adjusting the series."),
    "decision_not_applied": Reason("Decision not applied", "The office does the opposite of the analyst's decision."),
    "against_decision": Reason("Against the decision", "The evidence has turned against the analyst's decision."),
    "against_practice": Reason("Against current practice", "The evidence is clearly against what the office does."),
    "advice_changed": Reason("The advice has changed", "The advice differs from that of an earlier run."),
    "seasonal_break": Reason("Seasonal break", "The pattern changed abruptly in recent years."),
    "residual_seasonality": Reason("Seasonality is left", "The adjusted series is still seasonal."),
    "residual_calendar": Reason("A calendar effect is left", "The adjusted series still moves with the calendar."),
    "undecided": Reason("Undecided", "The data cannot tell, and there is no standing choice."),
}
"""Every queue code and its words, in the order in which a series lists them."""

RELEASE = ("not_updated", "adjustment_mismatch", "unusual_latest", "revised")
"""The codes of faults in this period's figures, as against faults of method."""

_RESIDUAL = {"residual_seasonality", "residual_calendar"}


def queued(result: R, earlier: Earlier | None) -> R:
    """With its findings and their states, its queue codes, and what the next run must remember."""
    known = earlier or Earlier(result.status, "")
    of_release = result.release.findings if result.release else ()
    found = [*faults(result, earlier), *of_release, *decisions.questions(result, earlier)]
    if not _counts(result, known):
        kept = [*known.findings, *(each for each in known.untested if result.status == "error")]
        kept = [replace(each, carried=True) for each in kept if each.code != "no_verdict"]
        found = [*(each for each in found if not any(map(each.continues, kept))), *kept]
    if result.status != "ok":
        found.append(Finding("no_verdict", result.status))
    reference = result.span[1] or (known.values.dates[-1] if known.values else "")
    entries, is_news = [], False
    for each in sorted(found, key=lambda each: list(QUEUE).index(each.code)):
        before = _predecessor(each, known)
        is_news |= before is None and (is_question(each) or each.code == "practice_changed")
        each = replace(each, first_seen=(before and before.first_seen) or reference)
        entries.append(
            decisions.answered(each, before, result.settings, earlier) if is_question(each) else ruled(each, result)
        )
    queue = tuple(dict.fromkeys(each.code for each in entries if each.is_open))
    memory = _memory(result, replace(known, outcome=result.outcome, changes=known.changes + is_news), entries)
    return replace(
        result,
        queue=queue,
        settled=tuple(dict.fromkeys(each.code for each in entries if each.code not in queue)),
        evidence=decisions.evidence(result, entries, memory.changes),
        queue_findings=tuple(entries),
        previous_version=earlier.version if earlier else None,
        memory=memory,
    )


def _predecessor(finding: Finding, earlier: Earlier) -> Finding | None:
    """A run of version 0.1.0 stored only the codes of its findings."""
    for each in (*earlier.findings, *earlier.untested):
        if finding.continues(each) or (each.code == finding.code and each.basis.get("code_only")):
            return each
    return None


def _counts(result: Result, known: Earlier) -> bool:
    """Whether this run takes the place of the last. One that fails must change nothing."""
    return result.status == "ok" or (result.status == "untestable" and not known.tested)


def _memory(result: Result, known: Earlier, entries: list[Finding]) -> Earlier:
    if not _counts(result, known):
        lasting = [each for each in entries if each.carried and any(map(each.continues, known.findings))]
        passing = [each for each in entries if not any(each is one for one in lasting)]
        answered = [each for each in (*known.findings, *known.untested) if each.what == "untestable" != result.status]
        advice = known.choice or known.advice or ""
        return replace(known, advice=advice, findings=_examinable(lasting), untested=_examinable(passing + answered))
    tested = result.status == "ok"
    return Earlier(
        outcome=result.outcome,
        advice=result.advice.choice if result.advice else known.advice or "",
        decision=decisions.digest(result.settings),
        practice=result.practice or known.practice,
        findings=_examinable(entries),
        changes=known.changes,
        version=__version__,
        values=None if tested else Values.of_series(result.series, result.levels),
        tested=tested,
        sample=latest_values(result.series) if result.series and result.series.namesakes else None,
    )


def _examinable(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(replace(each, carried=False) for each in findings)


def stake(result: Result) -> float:
    """What ranks the queue: a series that was lost, then faults in this release, and last what cannot be tested."""
    if result.status == "error":
        return math.inf
    if gross := [len(RELEASE) - RELEASE.index(code) for code in result.queue if code in RELEASE]:
        return 1.0 + max(gross)
    if main := result.findings[CALIBRATED]:
        left = adequacy.stake if (adequacy := result.findings[ADEQUACY]) else 0.0
        if result.queue and set(result.queue) <= _RESIDUAL:  # the pattern that was rightly taken out is not at stake
            return left
        return max(left, result.advice.stake if result.advice else main.pattern.share)
    return -1.0
