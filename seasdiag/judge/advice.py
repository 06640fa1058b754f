"""Should this series be adjusted now?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, Literal, NamedTuple

from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.checks.findings import Findings
from seasdiag.checks.recent import HELD, HISTORY, RECENT, History, RecentTest
from seasdiag.settings import Settings

ADJUST: Final = "adjust"
DO_NOT_ADJUST: Final = "do not adjust"
UNDECIDED: Final = "undecided"

SMALL = 0.15
"""A pattern far from significance does not matter if it is surely under this share of the changes' variance."""
TINY = 0.1
"""Nor does any that is surely under this share."""
BORDERLINE = 5
"""A p-value within this factor of the level is not far from significant."""
CLEAR_FACTOR = 10
"""To start adjusting against a standing choice, the p-value must be this many times under the level."""
CLEAR_ABSENCE = 0.1
"""To stop, it must be above this."""
BREAK_YEARS = 4
"""X-11's 3x5 filter makes the latest factors from the last four years, so it has caught up with an older break."""
BREAK_SIZE = 0.7
"""In standard deviations of the innovations."""

_SOURCES = {
    "decision": "the analyst's decision",
    "practice": "the office's practice",
    "previous": "the previous run's choice",
}


@dataclass(frozen=True)
class Standing:
    """The choice in force before this run."""

    choice: Literal["adjust", "do not adjust"]
    source: Literal["decision", "practice", "previous"]


@dataclass(frozen=True)
class Advice:
    choice: Literal["adjust", "do not adjust", "undecided"]
    reason: str
    """A sentence."""
    standing: Standing | None
    contradicts_standing: bool
    """The evidence is clear enough to overturn the standing choice."""
    seasonal_break: bool
    """The pattern changed abruptly, and so lately that an adjustment would not yet have caught up."""
    stake: float
    """From 0 to 1, and free of units: how much the choice could move the published changes. It ranks the queue."""
    clear: bool = False
    """The evidence for this choice would overturn a standing choice against it."""


def advise(findings: Findings, settings: Settings, standing: Standing | None) -> Advice:
    """The rule of docs/advice.md."""
    held, recent, history = findings[HELD], findings[RECENT], findings[HISTORY]
    now = held or findings.require(CALIBRATED)
    broke = bool(history and _is_fresh_break(history))
    case = _case(held, recent, settings.alpha) if held else _untested(findings.reason(HELD))
    stake = max(now.pattern.peak_share, recent.pattern.peak_share if recent else 0)
    context = _context(history)
    if standing is None or case.choice == standing.choice:
        return Advice(case.choice, f"{context}{case.reason}.", standing, False, broke, stake, case.clear)
    if case.clear:
        reason = f"{context}{case.reason}, which is clear enough to overturn {_SOURCES[standing.source]}."
        return Advice(case.choice, reason, standing, True, broke, stake, True)
    but = "so" if case.choice == UNDECIDED else "but the evidence is not clear, so"
    reason = f"{context}{case.reason}, {but} {_SOURCES[standing.source]} stands."
    return Advice(standing.choice, reason, standing, False, broke, stake)


class _Case(NamedTuple):
    """What the data alone say."""

    choice: Literal["adjust", "do not adjust", "undecided"]
    reason: str
    clear: bool = False
    """Enough to overturn a standing choice."""


def _case(held: RecentTest, recent: RecentTest | None, alpha: float) -> _Case:
    if (
        recent
        and recent.start > held.start
        and recent.pvalue < alpha / 5
        and recent.pattern.peak_share > held.pattern.peak_share
    ):
        held = recent
    least, most = held.pattern.share_interval
    span = f"Since {held.start_date}" if held.start else "Over the whole span"
    bound = f"{most:.0%} of the variance of the changes"
    if held.pvalue >= alpha and most < (TINY if held.pvalue < BORDERLINE * alpha else SMALL):
        faded = not recent or recent.pvalue > CLEAR_ABSENCE
        clear = faded and held.pvalue > CLEAR_ABSENCE and most < TINY and not held.rough
        return _Case(DO_NOT_ADJUST, f"{span}, any pattern is too small to matter: at most {bound}", clear)
    if most < TINY:
        return _Case(DO_NOT_ADJUST, f"{span}, there is a pattern, but it is too small to matter: at most {bound}")
    if held.pvalue < alpha:
        clear = max(held.pvalue, recent.pvalue if recent else 1) < alpha / CLEAR_FACTOR and least > TINY
        share = f"{min(held.pattern.peak_share, 0.99):.0%}"
        return _Case(ADJUST, f"{span}, a significant pattern makes up {share} of the variance of the changes", clear)
    return _Case(UNDECIDED, f"{span}, no pattern is significant, yet one could make up {bound}")


def _untested(reason: str) -> _Case:
    return _Case(UNDECIDED, f"The recent years cannot be tested ({reason})")


def _context(history: History | None) -> str:
    if history and history.change_date and history.evolution.change == history.evolution.held_since:
        return f"The pattern changed abruptly in {history.change_date}. "
    return "The pattern has moved over the years. " if history and history.evolution.held_since else ""


def _is_fresh_break(history: History) -> bool:
    years = history.years_since_change
    return years is not None and years <= BREAK_YEARS and history.evolution.change_size >= BREAK_SIZE
