"""The steps from a series as it was read to its diagnosis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seasdiag.checks.battery import examine
from seasdiag.detrend.preparation import Prepared, prepare, restrict
from seasdiag.detrend.to_si import to_si
from seasdiag.diagnosis.result import Diagnosis
from seasdiag.errors import InputError, Untestable, X13Error, X13Refusal
from seasdiag.judge import release, verdict
from seasdiag.judge.advice import advise
from seasdiag.judge.decisions import held_back
from seasdiag.judge.queue import queued
from seasdiag.judge.standing import Earlier, standing_choice
from seasdiag.series import Series, Unreadable
from seasdiag.settings import Settings


class Task(NamedTuple):
    item: Series | Unreadable
    settings: Settings
    earlier: Earlier | None = None
    lag: release.Lag | None = None


def diagnose_all(tasks: Sequence[Task]) -> list[Diagnosis]:
    """One diagnosis for each task, whatever goes wrong with any of them."""
    results: dict[int, Diagnosis] = {}
    ready: dict[float, dict[int, Prepared]] = {}
    for index, task in enumerate(tasks):
        item, settings = task.item, task.settings
        try:
            if isinstance(item, Unreadable):
                raise InputError(item.message)
            item = restrict(item, settings.span)
            prepared = prepare(item, settings)
            ready.setdefault(settings.x13_seconds, {})[index] = prepared
        except (InputError, Untestable) as error:
            results[index] = failed(task._replace(item=item), error)
    for seconds, group in ready.items():
        for (index, prepared), si in zip(group.items(), to_si(list(group.values()), seconds), strict=True):
            results[index] = _tested(prepared, si, tasks[index])
    return [results[index] for index in range(len(tasks))]


def failed(task: Task, error: BaseException) -> Diagnosis:
    """The row of a series that has no verdict."""
    item, settings, earlier, lag = task
    status = "untestable" if isinstance(error, Untestable | X13Refusal) else "error"
    expected = isinstance(error, InputError | Untestable | X13Error)
    reason = str(error) if expected else f"{type(error).__name__}: {error}"
    series = None if isinstance(item, Unreadable) else item
    checked = release.examine(series, settings, earlier, lag) if series and expected else None
    message = "; ".join([reason, *_remarks(series, checked)]) if series else reason
    before = earlier.outcome if earlier else None
    found = Diagnosis(
        item.name, status, message, settings, item.source, series, previous_verdict=before, release=checked
    )
    return queued(found, earlier)


def _tested(prepared: Prepared, si: Series | X13Error, task: Task) -> Diagnosis:
    _, settings, earlier, lag = task
    try:
        if isinstance(si, X13Error):
            raise si
        findings = examine(si, prepared.detrend, settings)
    except (Untestable, X13Error, ArithmeticError, np.linalg.LinAlgError) as error:
        return replace(failed(task._replace(item=prepared.series), error), detrend=prepared.detrend)
    years = np.isfinite(prepared.series.values).sum() / si.calendar.period
    outcome, review = verdict.judge(findings, settings.alpha, years, prepared.doubtful_kind)
    already_adjusted = (settings.kind or getattr(task.item, "kind", None)) == "adjusted"
    checked = release.examine(si, settings, earlier, lag)
    advice = None if already_adjusted else advise(findings, settings, standing_choice(settings, si, earlier))
    if advice and earlier and checked.doubts_latest:
        advice = held_back(advice, settings, si.practice, earlier)
    found = Diagnosis(
        si.name,
        "ok",
        "; ".join([*_remarks(si, checked), *findings.notes]),
        settings,
        si.source,
        si,
        prepared.detrend,
        findings,
        outcome,
        review,
        previous_verdict=earlier.outcome if earlier else None,
        advice=advice,
        release=checked,
    )
    return queued(found, earlier)


def _remarks(series: Series, checked: release.Release | None) -> list[str]:
    notes = checked.notes if checked else ()
    return list(dict.fromkeys([*(doubt.message for doubt in series.doubts), *series.notes, *notes]))
