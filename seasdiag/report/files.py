"""The output folder: files are written whole, and only those that seasdiag wrote are ever replaced or removed."""

from __future__ import annotations

import hashlib
import json
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from seasdiag.errors import InputError
from seasdiag.settings import MANIFEST

KEPT_SUMMARY = ".last-complete-summary.csv"
"""Where a summary waits while the next run writes, so that --previous survives a killed run."""

TOP_FILES = ("run.json", "summary.csv", "summary.xlsx", "index.html")
_OURS = re.compile(r"(series/)?[\w.-]+\.(html|json|csv|xlsx)")
_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def write_whole(path: Path, content: bytes) -> None:
    """A reader sees the old file or the new one, never a part."""
    partial = _partial(path)
    try:
        partial.unlink(missing_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except BaseException:
        partial.unlink(missing_ok=True)
        raise


def as_json(record: dict[str, Any], indent: int | None = None) -> bytes:
    return f"{json.dumps(record, allow_nan=False, indent=indent, default=str)}\n".encode()


def stems(names: Sequence[str]) -> list[str]:
    """A safe file name for each of these distinct names, distinct also where the file system ignores case."""
    plain = [re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFKC", name)).strip("_-")[:60] for name in names]
    plain = [stem.encode()[:150].decode(errors="ignore") for stem in plain]
    uses = Counter(stem.casefold() for stem in plain)
    return [
        stem
        if stem and uses[stem.casefold()] == 1 and not _DEVICES.fullmatch(stem)
        else f"{stem or 'series'}_.{hashlib.sha256(name.encode()).hexdigest()[:10]}"
        for name, stem in zip(names, plain, strict=True)
    ]


class Folder:
    """One run's hold on an output folder. The manifest lists a file before it is written."""

    def __init__(self, path: Path, files: Iterable[str], manifest: str = MANIFEST) -> None:
        """Check that ``files`` are free, then withdraw the last run's summary, which no longer describes the folder."""
        self.path, self.manifest, wanted = path, path / manifest, set(files)
        if path.is_file():
            raise InputError(f"{path} is a file: -o needs a folder")
        listed = self.manifest.read_text("utf-8", "replace").splitlines() if self.manifest.exists() else []
        self.owned = {name for name in listed if _OURS.fullmatch(name)}
        self.written: set[str] = set()
        folded = {name.casefold() for name in self.owned} if (path / manifest.upper()).exists() else set()
        for name in sorted(wanted - self.owned):
            if os.path.lexists(path / name) and name.casefold() not in folded:
                raise InputError(f"{path / name} exists and seasdiag did not write it: move it, or choose another -o")
        for parent in {name.rpartition("/")[0] for name in wanted}:
            (path / parent).mkdir(parents=True, exist_ok=True)
        self._list(self.owned | wanted | {KEPT_SUMMARY} if "summary.csv" in wanted else self.owned | wanted)
        for name in sorted(wanted, key=lambda name: name != "run.json"):
            if name == "summary.csv" and (path / name).exists():
                (path / name).replace(path / KEPT_SUMMARY)
            elif "/" not in name:
                (path / name).unlink(missing_ok=True)

    def write(self, name: str, content: bytes) -> None:
        write_whole(self.path / name, content)
        self.written.add(name)

    def finish(self, last: dict[str, bytes]) -> None:
        """Remove what earlier runs left, then write the files that mark this run as complete, in order."""
        folded = {name.casefold() for name in self.written} if (self.path / self.manifest.name.upper()).exists() else ()
        for name in self.owned - self.written - {KEPT_SUMMARY}:
            if name.casefold() not in folded:
                (self.path / name).unlink(missing_ok=True)
                _partial(self.path / name).unlink(missing_ok=True)
        for name, content in last.items():
            self.write(name, content)
        if KEPT_SUMMARY in self.owned:
            (self.path / KEPT_SUMMARY).unlink(missing_ok=True)
        self._list(self.written)

    def _list(self, names: set[str]) -> None:
        self.owned = set(names)
        write_whole(self.manifest, "".join(f"{name}\n" for name in sorted(names)).encode())


def _partial(path: Path) -> Path:
    return path.with_name(f".{path.name}.seasdiag-part")
