"""What the findings, the remedies and the reports all need for their sentences."""

from collections.abc import Sequence


def listed(items: Sequence[str]) -> str:
    """Such as "May, June and July"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
