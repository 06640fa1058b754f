"""One trial: run X-13 on a spec, and test what it gives as the office's own adjusted series was tested."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seasdiag import x13
from seasdiag.checks.adequacy import ADEQUACY, Answer
from seasdiag.checks.break_left import Coping, coping
from seasdiag.checks.recent import HISTORY
from seasdiag.checks.subject import Subject
from seasdiag.errors import Untestable, X13Error
from seasdiag.judge.remedy import Step, Trial
from seasdiag.judge.result import Result
from seasdiag.readers.practice import aligned
from seasdiag.readers.runs.x13_files import outputs
from seasdiag.readers.runs.x13_output import SavedRun
from seasdiag.remedies.revision import roughness
from seasdiag.series import FloatArray, Series
from seasdiag.x13.draft import Draft, encoded
from seasdiag.x13.udg import Udg

_SAVED = {"series": ["a1", "b1"], "x11": ["d11"], "seats": ["s10", "s11"], "force": ["saa"]}


class Tested(NamedTuple):
    """The tests of one adjusted series."""

    adjusted: FloatArray
    answer: Answer
    coping: Coping | None
    """None unless the pattern has broken lately."""
    roughness: float = 1.0

    @property
    def faults(self) -> tuple[str, ...]:
        found = {
            "seasonal_break": self.coping is not None and not self.coping.copes,
            "residual_seasonality": self.answer.seasonality_matters,
            "residual_calendar": self.answer.calendar_matters,
        }
        return tuple(code for code, there in found.items() if there)

    @property
    def significant(self) -> set[str]:
        """The codes of the faults that the tests find, whether or not they are large enough to matter."""
        found = {"residual_seasonality": self.answer.seasonality_left, "residual_calendar": self.answer.calendar_left}
        return {code for code, there in found.items() if there}

    def record(self, steps: tuple[Step, ...] = ()) -> Trial:
        calendar = self.answer.calendar.pvalue if self.answer.calendar else None
        share = self.coping.share if self.coping else None
        return Trial(steps, self.faults, self.answer.seasonal.pvalue, calendar, share, self.roughness)


def run(draft: Draft, seconds: float, diagnostics: bool = True) -> tuple[Series, Udg]:
    """Run X-13 once in a temporary folder. Raises X13Error or InputError if it gives no adjusted series."""
    for block, tables in _SAVED.items():
        if block in draft.spec or (block == "x11" and "x11regression" in draft.spec):
            draft = draft.set(block, "save", tables)
    with x13.scratch() as folder:
        for name, content in {**draft.used_files(), "run.spc": encoded(draft.text)}.items():
            (folder / name).write_bytes(content)
        x13.run(folder, "run", "-n", "-q", *["-s"] * diagnostics, seconds=seconds)
        saved = SavedRun(outputs(folder.glob("run[._]*")).get("run", {}), draft.spec)
        series = saved.series("run", every_table=True)
    if series.adjusted is None or series.practice == "not adjusted":
        raise X13Error(saved.kind.unknown or "X-13 did not adjust the series")
    return series, saved.udg


def tested(result: Result, series: Series, output: Series) -> Tested:
    """Raises Untestable. After a change of mode, the adjusted series has to pass on both scales."""
    assert output.adjusted is not None
    adjusted = aligned(output.adjusted, output.calendar, series.calendar, len(series.values))
    if np.isnan(adjusted[-series.calendar.period :]).all():
        raise Untestable("the spec's data end more than a year before the series does")
    subject = Subject(replace(series, adjusted=adjusted, practice="adjusted"), result.detrend or "", result.settings)
    answer = ADEQUACY.of(subject)
    if output.mode and (output.mode != "additive") != subject.in_logs and not answer.stake:
        answer = ADEQUACY.of(Subject(replace(subject.series, mode=output.mode), subject.detrend, subject.settings))
    return Tested(adjusted, answer, coping_with_break(result, subject), roughness(series, adjusted))


def coping_with_break(result: Result, subject: Subject) -> Coping | None:
    """None unless the raw series has a break that is recent enough to be queued."""
    if result.advice and result.advice.seasonal_break and (history := result.findings[HISTORY]):
        with contextlib.suppress(Untestable):
            return coping(subject, history)
    return None
