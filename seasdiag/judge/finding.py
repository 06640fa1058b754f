"""A finding: one reason for a person to look at a series, which can be recognised again in a later run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal

State = Literal["open", "to fix", "accepted", "decided"]

GROWTH = 1.5
"""An acceptance lapses when the fault is more than this many times its accepted size."""

_IDENTITY = ("code", "what", "where", "size", "number")


@dataclass(frozen=True)
class Finding:
    code: str
    """The queue code."""
    what: str = ""
    """The kind within the code, such as the name of a calendar effect."""
    where: tuple[str, ...] = ()
    """The seasons or the dates."""
    size: float | None = None
    """In units that can be compared from run to run."""
    text: str = ""
    """Sentences for the analyst. Without them, the report words the finding from the tests."""
    basis: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """What the next run needs in order to examine the finding again, in JSON's types."""
    number: int = 0
    """Tells a change of practice from an earlier one of the same kind."""
    first_seen: str = ""
    """The reference period of the run that first had it."""
    state: State = "open"
    note: str = ""
    """The analyst's reason for accepting it, or the note on what is to be fixed."""
    carried: bool = False
    """This run could not examine it, so it stands as the last run left it."""

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Finding:
        """From its JSON, or from an entry of a decisions file."""
        known: dict[str, Any] = {each.name: record[each.name] for each in fields(cls) if each.name in record}
        known["where"] = tuple(record.get("where", ()))
        return cls(**known)

    @property
    def is_open(self) -> bool:
        return self.state in ("open", "to fix")

    def identity(self) -> dict[str, Any]:
        """What a decisions file records of it."""
        return {key: value for key in _IDENTITY if (value := getattr(self, key)) not in (None, "", (), 0)}

    def continues(self, earlier: Finding) -> bool:
        """Whether this is the earlier finding, though it may have grown or spread."""
        if (self.code, self.what, self.number) != (earlier.code, earlier.what, earlier.number):
            return False
        return not (self.where and earlier.where) or any(map(earlier._includes, self.where))

    def is_within(self, accepted: Finding) -> bool:
        """Whether this is the accepted fault: in no further season or date, of its sign, and not much larger."""
        small = not self.size or bool(accepted.size and 0 < self.size / accepted.size <= GROWTH)
        measured = self.size is not None or accepted.size is None
        return self.continues(accepted) and all(map(accepted._includes, self.where)) and small and measured

    def _includes(self, place: str) -> bool:
        if self.code == "seasonal_break":  # new data can move the estimated date of the same break
            return any(_a_year_apart(place, own) for own in self.where)
        return place in self.where


def _a_year_apart(one: str, other: str) -> bool:
    return one[:4].isdecimal() and other[:4].isdecimal() and abs(int(one[:4]) - int(other[:4])) <= 1
