"""The output folder. A run replaces the last one whole or not at all, and touches only files that seasdiag wrote.

A run writes its files to a hidden folder inside the output folder. Renaming that to ``<manifest>.ready`` is the one
step that makes the run complete. Its files are then moved into place, run.json last. If that is cut short, `located`
still finds each of them, and the next run finishes the move.
"""

from __future__ import annotations

import contextlib
import errno
import itertools
import json
import logging
import os
import re
import shutil
import time
import uuid
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from seasdiag.errors import InputError, writing
from seasdiag.report.files import as_json, partial, write_whole
from seasdiag.report.lock import lock
from seasdiag.settings import MANIFEST

KEPT_SUMMARY = ".last-complete-summary.csv"
"""Where version 0.1.0 left the last summary if its run was killed."""

TOP_FILES = ("run.json", "summary.csv", "summary.xlsx", "index.html")
_OURS = re.compile(r"(series/)?[\w.-]+\.(html|json|csv|xlsx)|remedies/[\w.-]+\.(spc|dat)")
_STALE = ".stale"
_PATIENCE = 1.0
"""Seconds to wait for a locked file, which a virus scanner or a reader soon lets go."""


def located(folder: Path, name: str, run: Mapping[str, Any] | None = None) -> Path:
    """Where the last complete run has this file. ``run`` is the content of its run.json."""
    if (waiting := folder / f"{MANIFEST}.ready" / name).exists():
        return waiting
    other = (run or {}).get("written_as", {}).get(name, name)
    return folder / (other if _OURS.fullmatch(other) else name)


class Folder:
    """One run's hold on an output folder. Leaving it as a context discards whatever was not finished."""

    def __init__(self, path: Path, files: Iterable[str], manifest: str = MANIFEST) -> None:
        """Check, before the work begins, that ``files`` are free and can be written."""
        self.path, self.manifest, wanted = path, path / manifest, set(files)
        self._stage, self._ready = path / f"{manifest}.{uuid.uuid4().hex[:8]}.part", path / f"{manifest}.ready"
        self._parents = {name.rpartition("/")[0] for name in wanted} | {""}
        self._made: set[Path] = set()
        self.written: set[str] = set()
        self.written_as: dict[str, str] = {}
        """For each file that was locked, the name that its new content got."""
        self.warnings: list[str] = []
        if path.is_file():
            raise InputError(f"{path} is a file: -o needs a folder")
        with self._writing():
            path.mkdir(parents=True, exist_ok=True)
            self._release = weakref.finalize(self, lock(path) if manifest == MANIFEST else lambda: None)
        try:
            self._prepare(wanted)
        except BaseException:
            self._release()
            raise

    def _prepare(self, wanted: set[str]) -> None:
        path, manifest = self.path, self.manifest.name
        with self._writing():
            if self._ready.exists():
                self._move_in()
                self.written_as, self.warnings = {}, []
            if taken := self._foreign(wanted):
                raise InputError(
                    f"{path / taken[0]} exists and seasdiag did not write it: move it, or choose another -o"
                )
            for abandoned in path.glob(f"{manifest}.*.part"):
                shutil.rmtree(abandoned, ignore_errors=True)
        for parent in sorted(self._parents):
            with writing(f"the output folder {path / parent}"):
                (path / parent).mkdir(parents=True, exist_ok=True)
                write_whole(probe := path / parent / f"{manifest}.probe", bytes(2**14))
                probe.unlink()

    def __enter__(self) -> Folder:
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self._stage, ignore_errors=True)
        self._release()

    def write(self, name: str, content: bytes) -> None:
        """Nobody sees the file before :meth:`finish`."""
        with self._writing():
            if (parent := (self._stage / name).parent) not in self._made:
                parent.mkdir(parents=True, exist_ok=True)
                self._made.add(parent)
            (self._stage / name).write_bytes(content)
        self.written.add(name)

    def finish(self, last: dict[str, bytes]) -> None:
        """Write the last files, and put the whole run in the place of the one before."""
        try:
            with self:
                self._replace_last_run(last)
        finally:
            self._release()

    def _replace_last_run(self, last: dict[str, bytes]) -> None:
        for name, content in last.items():
            self.write(name, content)
        with self._writing():
            (self._stage / _STALE).write_bytes(_lines(self._owned() - self.written))
            self._list(self._owned() | (self.written - set(self._foreign(self.written))))
            self._stage.rename(self._ready)
            try:
                self._move_in()
            except KeyboardInterrupt:  # the run is complete, and nothing is gained by stopping half-way
                self._move_in()

    def _move_in(self) -> None:
        """Safe to repeat from wherever it was stopped."""
        marker = self._ready / "run.json"
        if marker.exists():
            _when_free(self.path / "run.json")
        if (self._ready / _STALE).exists():  # first, since a new name may differ from a stale one only in case
            gone = {name for name in _names(self._ready / _STALE) if self._removed(name)}
            self._list(self._owned() - gone)
            if any(name.startswith("remedies/") for name in gone):
                with contextlib.suppress(OSError):  # it stays if the user has put files there
                    (self.path / "remedies").rmdir()
            (self._ready / _STALE).unlink()
        names = sorted(path.relative_to(self._ready).as_posix() for path in self._ready.rglob("*") if path.is_file())
        owned = self._owned()
        waiting = [name for name in names if name != "run.json" and _OURS.fullmatch(name)]
        for parent in {(self.path / name).parent for name in waiting}:
            parent.mkdir(exist_ok=True)
        for name in [name for name in waiting if name not in owned or not self._moved(name, name)]:
            self._move_beside(name, "is open in another program" if name in owned else "is not seasdiag's")
        if marker.exists():
            if self.written_as:
                run = json.loads(marker.read_bytes())
                run |= {"warnings": run["warnings"] + self.warnings, "written_as": self.written_as}
                write_whole(marker, as_json(run, indent=1))
            marker.replace(self.path / "run.json")
        shutil.rmtree(self._ready)

    def _removed(self, name: str) -> bool:
        try:
            partial(self.path / name).unlink(missing_ok=True)
            (self.path / name).unlink(missing_ok=True)
        except OSError:  # locked: it stays on the list for the next run
            return False
        return True

    def _moved(self, name: str, target: str) -> bool:
        try:
            _when_free(self.path / target, self._ready / name, _PATIENCE * (name in TOP_FILES))
        except OSError as error:
            if not _is_lock(error):
                raise
            return False
        return True

    def _move_beside(self, name: str, cause: str) -> None:
        stem, _, ending = name.rpartition(".")
        others = (f"{stem}.new{number if number > 1 else ''}.{ending}" for number in itertools.count(1))
        other = next(other for other in others if not os.path.lexists(self.path / other))
        self._list(self._owned() | {other})
        _when_free(self.path / other, self._ready / name)
        self.written_as[name] = other
        self.warnings.append(f"{self.path / name} {cause} and was left as it is: this run's is {self.path / other}")
        logging.getLogger("seasdiag").warning("%s", self.warnings[-1])

    def _owned(self) -> set[str]:
        return _names(self.manifest) if self.manifest.exists() else set()

    def _foreign(self, names: set[str]) -> list[str]:
        owned = self._owned()
        folded = {name.casefold() for name in owned} if (self.path / self.manifest.name.upper()).exists() else set()
        return sorted(
            name for name in names - owned if os.path.lexists(self.path / name) and name.casefold() not in folded
        )

    def _list(self, names: set[str]) -> None:
        write_whole(self.manifest, _lines(names))

    def _writing(self) -> contextlib.AbstractContextManager[None]:
        return writing(f"the output folder {self.path}")


def _when_free(target: Path, source: Path | None = None, seconds: float = _PATIENCE) -> None:
    """Replace ``target`` with ``source``, or else remove it."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            return _replace(target, source) if source else target.unlink(missing_ok=True)
        except OSError as error:
            if not _is_lock(error) or time.monotonic() >= deadline:
                raise
            time.sleep(0.1)


def _replace(target: Path, source: Path) -> None:
    try:
        source.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:  # series/ may be a link to another disk
            raise
        write_whole(target, source.read_bytes())
        source.unlink()


def _is_lock(error: OSError) -> bool:
    """Windows denies access to a file that is open. Elsewhere, a Windows share says that it is busy."""
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def _names(path: Path) -> set[str]:
    return {name for name in path.read_text("utf-8", "replace").splitlines() if _OURS.fullmatch(name)}


def _lines(names: set[str]) -> bytes:
    return "".join(f"{name}\n" for name in sorted(names)).encode()
