"""A series' findings in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from seasdiag.checks.break_left import BREAK_LEFT
from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.checks.recent import HISTORY
from seasdiag.judge.decisions import is_question
from seasdiag.judge.finding import Finding
from seasdiag.judge.queue import QUEUE
from seasdiag.judge.remedy import Step
from seasdiag.judge.result import Result
from seasdiag.judge.words import listed
from seasdiag.remedies import next_step
from seasdiag.report import adequacy
from seasdiag.report.wording import sentence, size

_MOST_NAMED = 4


class Why(NamedTuple):
    """A finding, in this series' own terms."""

    code: str
    title: str
    text: str
    finding: Finding
    history: str
    """Since when it has stood, and what an analyst said of it."""
    step: Step | None = None
    """What to do next. A finding that is closed, or that the step before it clears too, has none."""

    @property
    def is_fault(self) -> bool:
        return not is_question(self.finding)


def open_findings(result: Result) -> list[Why]:
    found, said = [], set()
    for each in (each for each in result.queue_findings if each.is_open):
        step = next_step(result, each)
        found.append(_why(each, result)._replace(step=None if step.short in said else step))
        said.add(step.short)
    return found


def closed_findings(result: Result) -> list[Why]:
    return [_why(each, result) for each in result.queue_findings if not each.is_open]


def _why(finding: Finding, result: Result) -> Why:
    history = [f"First seen in {finding.first_seen}."] * (finding.first_seen not in ("", result.span[1]))
    if finding.carried:
        history.append("This run could not check it again.")
    if finding.note:
        history.append(f"{finding.state.capitalize()}: {sentence(finding.note)}")
    return Why(finding.code, QUEUE[finding.code].title, _text(finding, result), finding, " ".join(history))


def _text(finding: Finding, result: Result) -> str:
    if finding.text:
        return sentence(finding.text)
    if finding.carried:
        return QUEUE[finding.code].sentence + f" It concerns {listed(finding.where)}." * bool(finding.where)
    if finding.code == "no_verdict":
        return sentence(result.message.partition("; ")[0])
    if finding.code == "seasonal_break":
        return break_words(result)
    further = adequacy.further_fault(result, finding.what)
    return further or adequacy.faults(result).get(finding.code) or QUEUE[finding.code].sentence


def break_words(result: Result) -> str:
    """A recent break, and how much of it the adjustment leaves. Empty without one."""
    if not (result.advice and result.advice.seasonal_break):
        return ""
    if (left := result.findings[BREAK_LEFT]) is None:
        return f"{_break(result)} The usual seasonal filters lag behind such a change."
    if left.copes:
        return f"{_break(result)} The adjustment copes with it: too little is left in the adjusted series to matter."
    return (
        f"{_break(result)} About {left.fraction:.0%} of the break is left in the adjusted series, where it makes up "
        f"{left.share:.0%} of the variance of the changes since then."
    )


def _break(result: Result) -> str:
    history, in_logs = result.findings.require(HISTORY), result.findings.require(CALIBRATED).in_logs
    text = f"The pattern changed abruptly in {history.change_date}"
    effects, margins = history.change_effects, history.change_margins
    if effects is None or margins is None or result.series is None:
        return f"{text}."
    names = result.series.calendar.full_season_names()
    moved = [season for season in np.argsort(-np.abs(effects)) if abs(effects[season]) > margins[season]]
    parts = [
        f"{names[season]} {'rose' if effects[season] > 0 else 'fell'} by {size(effects[season], in_logs).lstrip('-')}"
        for season in moved[:_MOST_NAMED]
    ]
    if more := len(moved[_MOST_NAMED:]):
        parts.append(f"{more} more {'seasons' if more > 1 else 'season'} moved")
    return f"{text}: {listed(parts)}." if parts else f"{text}, but no single season stands out."


def titles(found: Sequence[Why]) -> list[str]:
    return list(dict.fromkeys(each.title for each in found))
