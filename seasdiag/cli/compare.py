"""``seasdiag compare``, from its settings to its exit status."""

from __future__ import annotations

from pathlib import Path

from seasdiag.batch.output import hashes
from seasdiag.cli.inputs import read_inputs, settings_of
from seasdiag.comparison.comparison import compare_series
from seasdiag.readers.attachments import attach
from seasdiag.readers.groups import read_groups
from seasdiag.report import terminal
from seasdiag.settings import Config


def execute(config: Config) -> int:
    keys = config.run
    settings, folder = settings_of(keys), Path(str(keys.get("output", "reports")))
    passed: list[str] = []
    groups = read_groups(Path(keys["groups"]), passed) if "groups" in keys else None
    reading = read_inputs(keys)
    attached = attach(reading.series, settings, reading.options)
    said = [*(f"Not read: {problem}" for problem in reading.problems), *reading.warnings]
    comparison = compare_series(attached.items, settings, groups, [*said, *attached.warnings, *passed], config.series)
    comparison.details["inputs"] = hashes([*reading.files, *attached.files])
    comparison.write(folder)
    terminal.warn(comparison.details["notes"][len(said) :])
    print(*map(terminal.printable, str(comparison).splitlines()), f"Report: {folder / 'compare.html'}", sep="\n")
    return 2 if reading.problems else 0
