"""Puts dated values on their calendar. A missing date stays a gap."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from seasdiag.dates import Timeline
from seasdiag.series import FloatArray, Series, Unreadable


def assemble(name: str, values: FloatArray, timeline: Timeline, place: Callable[[int], str]) -> Series | Unreadable:
    """``place`` says where in the source the value with a given index stands."""
    used = np.flatnonzero((timeline.positions >= 0) & ~np.isnan(values))
    positions = timeline.positions[used]
    regular = np.full(positions.max(initial=-1) + 1, np.nan)
    regular[positions] = values[used]
    if (clashes := np.flatnonzero(regular[positions] != values[used])).size:
        position = int(positions[clashes[0]])
        where = " and ".join(place(index) for index in (used[clashes[0]], used[positions == position][-1]))
        return Unreadable(name, f"two values for {timeline.calendar.label(position)}, in {where}")
    return Series(name, regular, timeline.calendar, notes=timeline.notes).trimmed()
