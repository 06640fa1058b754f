"""Is this series seasonal? A test whose false-alarm rate is what it says, set beside X-11's F >= 7."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from seasdiag.errors import InputError, Untestable, stop_quietly_while_starting
from seasdiag.version import __version__ as __version__

stop_quietly_while_starting()
from seasdiag import accessor as accessor  # noqa: E402 - it imports pandas, and registers itself there

if TYPE_CHECKING:
    from seasdiag import stats
    from seasdiag.api import compare, diagnose, diagnose_many, read
    from seasdiag.batch.batch import Batch
    from seasdiag.comparison.comparison import Comparison
    from seasdiag.diagnosis.result import Diagnosis
    from seasdiag.settings import ReadOptions, Settings
    from seasdiag.stored import load

__all__ = [
    "Batch", "Comparison", "Diagnosis", "InputError", "ReadOptions", "Settings", "Untestable",
    "compare", "diagnose", "diagnose_many", "load", "read", "stats",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """The statistics are imported on first use, so that ``seasdiag --help`` answers at once."""
    if name == "stats":
        return importlib.import_module("seasdiag.stats")
    if name in __all__:
        return getattr(importlib.import_module("seasdiag.stored" if name == "load" else "seasdiag.api"), name)
    raise AttributeError(f"module 'seasdiag' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
