"""Results to standard output; progress and warnings to standard error."""

from __future__ import annotations

import contextlib
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TaskID

from seasdiag.report import index
from seasdiag.report.wording import Record, number, pvalue

_MOST_ROWS = 40
_LOG_SECONDS = 5


def printable(text: str) -> str:
    """A name from a file must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def warn(messages: Sequence[str]) -> None:
    for message in messages:
        print(f"seasdiag: {printable(message)}", file=sys.stderr)


def summary(rows: Sequence[Record], folder: Path) -> None:
    shown = [rows[position] for position in index.review_order(rows)[:_MOST_ROWS]]
    width = min(max(len(name) for name in ("series", *(row["series"] for row in shown))), 42)
    print(f"{'series':<{width}}  {'verdict':<12}  {'p':>8}  {'F':>7}  {'F needed':>8}  {'F>=7':<4}  review")
    for row in shown:
        name = row["series"] if len(row["series"]) <= width else row["series"][: width - 3] + "..."
        line = f"{name:<{width}}  {row['verdict'] or row['status']:<12}  "
        if row["verdict"]:
            rule = {True: "yes", False: "no", None: ""}[row["rule_f7"]]
            line += f"{pvalue(row['p_seasonal']):>8}  {number(row['f_stable']):>7}  {number(row['f_threshold']):>8}  "
            line += f"{rule:<4}  {', '.join(index.codes(row))}"
        print(printable(line if row["verdict"] else line + row["message"]).rstrip())
    if len(rows) > len(shown):
        print(f"... and {len(rows) - len(shown):,} more")
    print("\n" + ", ".join(f"{count:,} {label}" for label, count in index.counts(rows).items()) + ".")
    print(f"Report: {folder / 'index.html'}")


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on a terminal; elsewhere a plain line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(stage: str, done: int, total: int) -> None:
            nonlocal last
            if time.monotonic() - last >= _LOG_SECONDS:
                last = time.monotonic()
                warn([f"{stage.lower()}: {done} of {total} series"])

        yield log
        return
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bars:
        stages: dict[str, TaskID] = {}

        def show(stage: str, done: int, total: int) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=total)
            bars.update(stages[stage], completed=done)

        yield show
