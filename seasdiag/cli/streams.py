"""Standard output and error that cannot change the exit status."""

from __future__ import annotations

import errno
import io
from typing import Any, TextIO


class _Pipe(io.FileIO):
    """Once its reader has left, as ``head`` does, the rest is dropped and the run goes on."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows' word for it
                raise
            return len(data)


def tolerant(stream: TextIO) -> TextIO:
    """The same stream, which now survives a closed pipe and a character that its encoding lacks."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors="backslashreplace")
    if stream.isatty() or stream.seekable():
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=True)
