"""Many series: their diagnoses, the figures that depend on the whole batch, and the folder of reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seasdiag.batch import engine
from seasdiag.batch.diagnoses import Diagnoses, Entry, Progress
from seasdiag.batch.namesakes import Namesakes
from seasdiag.batch.output import Output
from seasdiag.batch.previous import Previous
from seasdiag.diagnosis.steps import Task, diagnose_all, failed
from seasdiag.errors import InputError
from seasdiag.readers.names import distinct, respelled
from seasdiag.report import files
from seasdiag.report.columns import COLUMNS
from seasdiag.series import Series, Unreadable
from seasdiag.settings import Settings, override, unmatched


class Batch(Diagnoses):
    """Diagnoses in input order: iterate over them, or index by position or name."""

    @classmethod
    def run(
        cls,
        items: Sequence[Series | Unreadable],
        settings: Settings,
        overrides: Mapping[str, Mapping[str, Any]] | None = None,
        executor: Executor | None = None,
        progress: Progress | None = None,
        previous: Previous | None = None,
    ) -> Batch:
        items = distinct(items)
        names = dict.fromkeys(item.name for item in items)
        namesakes = Namesakes(items)
        placed, withheld, warnings = namesakes.placed(respelled(overrides or {}, names))
        if previous:
            series = namesakes.remembered(respelled(previous.series, names))
            previous = replace(previous, series=series, overrides=respelled(previous.overrides, names))
        batch = cls(settings, placed, previous=previous, withheld=withheld, samples=namesakes.samples())
        own = {name: override(settings, name, dict(keys)) for name, keys in placed.items()}
        batch.warnings += unmatched(own, names) + warnings
        earlier = previous.series if previous else {}
        batch.absent = {name: fetch() for name, fetch in earlier.items() if name not in names}
        batch.gone = [name for name in batch.absent if previous and name not in previous.absent]

        def task(index: int) -> Task:
            name = items[index].name
            return Task(items[index], own.get(name, settings), earlier[name]() if name in earlier else None)

        def lost(index: int, error: BaseException) -> Entry:
            killed = isinstance(error, BrokenExecutor) or type(error).__name__ == "KilledWorker"
            return Entry.of(failed(task(index), InputError("its worker was killed or crashed") if killed else error))

        def reported(entries: Iterable[tuple[int, Entry]]) -> Iterator[tuple[int, Entry]]:
            for done, entry in enumerate(entries, 1):
                yield entry
                if progress:
                    progress("Testing", done, len(items))

        if progress:
            progress("Testing", 0, len(items))
        sizes = [len(item.values) if isinstance(item, Series) else 0 for item in items]
        batch._keep(len(items), reported(engine.spread(_entries, len(items), task, lost, executor, sizes)))
        tested = [row for row in batch.rows if row["p_seasonal"] is not None]
        for row, q in zip(tested, _benjamini_hochberg([row["p_seasonal"] for row in tested]), strict=True):
            row["q_seasonal"] = q
        for row, stem in zip(batch.rows, files.stems([item.name for item in items]), strict=True):
            row["file"] = stem
        return batch

    def mark_changes(self, previous: Mapping[str, str]) -> None:
        """Compare with each series' verdict, or else its status, in an earlier run. The advice is left as it is."""
        previous = respelled(previous, (row["series"] for row in self.rows))
        for row in self.rows:
            row["previous_verdict"] = before = previous.get(row["series"])
            row["changed"] = before and before != (row["verdict"] or row["status"])
        self.lines = [replace(line, changed=row["changed"]) for line, row in zip(self.lines, self.rows, strict=True)]

    def summary(self) -> pd.DataFrame:
        """The table of summary.csv."""
        return pd.DataFrame(self.rows, columns=list(COLUMNS))

    def write(self, folder: str | Path, *, pages: str = "all", executor: Executor | None = None) -> None:
        """Write the reports. ``pages`` is "all", "queue", "review" or "none"."""
        Output(Path(folder), [row["series"] for row in self.rows], pages).write(self, executor)

    def __repr__(self) -> str:
        outcomes = Counter(row["verdict"] or row["status"] for row in self.rows)
        return f"<Batch of {len(self)}: {', '.join(f'{count} {outcome}' for outcome, count in outcomes.items())}>"


def _entries(tasks: Sequence[Task]) -> list[Entry]:
    return [Entry.of(diagnosis) for diagnosis in diagnose_all(tasks)]


def _benjamini_hochberg(pvalues: list[float]) -> list[float]:
    order = np.argsort(pvalues, kind="stable")
    scaled = np.array(pvalues)[order] * (len(order) / np.arange(1, len(order) + 1))
    return np.minimum.accumulate(scaled[::-1])[::-1][np.argsort(order)].tolist()
