"""Keeps a second run out of an output folder. The system lifts the lock when a run ends, even if it is killed."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from pathlib import Path

from seasdiag.errors import InputError


def lock(folder: Path) -> Callable[[], None]:
    """Take a folder for one run.

    Parameters
    ----------
    folder
        An output folder that exists. On a file system that has no locks, nothing is done.

    Returns
    -------
    callable
        Gives the folder back.

    Raises
    ------
    InputError
        If another run has it.
    """
    try:
        return _lock(folder)
    except (BlockingIOError, FileExistsError):
        raise InputError(f"another run is writing to {folder}: wait for it to end, or choose another -o") from None
    except OSError:
        return lambda: None


def require_free(folder: Path) -> None:
    """Raises InputError if another run has the folder, so that this one need not read its inputs first."""
    if folder.is_dir():
        lock(folder)()


if sys.platform == "win32":

    def _lock(folder: Path) -> Callable[[], None]:
        handle = os.open(folder / ".seasdiag-lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        return lambda: os.close(handle)

else:
    import fcntl

    def _lock(folder: Path) -> Callable[[], None]:
        handle, owner = os.open(folder, os.O_RDONLY), os.getpid()

        def release() -> None:
            if os.getpid() == owner:  # a forked worker shares the lock, and must neither keep nor lift it
                fcntl.flock(handle, fcntl.LOCK_UN)
            os.close(handle)

        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            os.close(handle)
            raise
        return release
