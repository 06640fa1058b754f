"""Where a batch keeps its diagnoses."""

from __future__ import annotations

import contextlib
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import IO, Any

import numpy as np

from seasdiag.batch.previous import Previous
from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.diagnosis.result import Diagnosis
from seasdiag.errors import writing_temporary
from seasdiag.report.listing import Line
from seasdiag.settings import Settings

Progress = Callable[[str, int, int], None]
"""Told the stage, the series done and their total."""


@dataclass(frozen=True)
class Entry:
    """What a worker sends back: the little that stays in memory, and the rest, packed."""

    row: dict[str, Any]
    profile: list[int] | None
    line: Line
    packed: bytes

    @classmethod
    def of(cls, diagnosis: Diagnosis) -> Entry:
        profile = None
        if test := diagnosis.findings[CALIBRATED]:
            reach = (np.abs(test.pattern.effects) + test.pattern.margins).max()
            profile = np.round(100 * test.pattern.effects / reach).astype(int).tolist()
        return cls(diagnosis.row(), profile, Line.of(diagnosis), pickle.dumps(diagnosis))


@dataclass(eq=False, repr=False)
class Diagnoses:
    """Their details wait in a temporary file, so that memory stays small however many there are."""

    settings: Settings
    overrides: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    rows: list[dict[str, Any]] = field(default_factory=list)
    profiles: list[list[int] | None] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    previous: Previous | None = None
    gone: list[str] = field(default_factory=list)
    """The series that the previous run had and this one lacks."""
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._spool = tempfile.SpooledTemporaryFile(2**24)  # noqa: SIM115 - it lives as long as the batch
        self._extents: dict[int, tuple[int, int]] = {}
        weakref.finalize(self, _discard, self._spool)

    def _keep(self, count: int, entries: Iterable[tuple[int, Entry]]) -> None:
        """Take them in any order."""
        light = {}
        for index, entry in entries:
            with writing_temporary():
                self._extents[index] = self._spool.tell(), self._spool.write(entry.packed)
                self._spool.flush()
            light[index] = replace(entry, packed=b"")
        ordered = [light[index] for index in range(count)]
        self.rows, self.lines = [each.row for each in ordered], [each.line for each in ordered]
        self.profiles = [each.profile for each in ordered]

    def missing(self) -> list[str]:
        """The warning about series that are gone, if any are."""
        names = ", ".join(self.gone[:10]) + ", ..." * (len(self.gone) > 10)
        return [f"{len(self.gone)} series of the previous run are missing: {names}"] if self.gone else []

    def as_previous(self) -> Previous:
        """What a later run needs of this one."""
        return Previous.of(self.rows, vars(self.settings), self.overrides)

    def packed(self, index: int) -> tuple[bytes, dict[str, Any]]:
        """A diagnosis as :func:`unpack` takes it."""
        start, size = self._extents[index]
        self._spool.seek(start)
        return self._spool.read(size), {key: self.rows[index][key] for key in ("q_seasonal", "previous_verdict")}

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: int | str) -> Diagnosis:
        if isinstance(key, str):
            return self[{row["series"]: index for index, row in enumerate(self.rows)}[key]]
        return unpack(*self.packed(range(len(self))[key]))

    def __iter__(self) -> Iterator[Diagnosis]:
        return (self[index] for index in range(len(self)))


def _discard(spool: IO[bytes]) -> None:
    with contextlib.suppress(OSError):  # closing tries once more to write what a full disk refused
        spool.close()


def unpack(packed: bytes, batch_figures: dict[str, Any]) -> Diagnosis:
    return replace(pickle.loads(packed), **batch_figures)
