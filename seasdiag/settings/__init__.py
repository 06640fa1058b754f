"""What a user can choose, and the files that hold such choices."""

from seasdiag.settings.described import with_keywords
from seasdiag.settings.files import DECISION_KEYS, Config, override, unmatched
from seasdiag.settings.keywords import ReadKeywords, SeriesKeywords
from seasdiag.settings.values import NOT_SEASONAL, SEASONAL, ReadOptions, Settings, choose, pick, words

__all__ = [
    "DECISION_KEYS", "MANIFEST", "NOT_SEASONAL", "SEASONAL", "Config", "ReadOptions", "Settings",
    "choose", "override", "pick", "unmatched", "words",
]  # fmt: skip

MANIFEST = ".seasdiag-files"
"""Lists the files that a run wrote in its output folder."""

with_keywords(SeriesKeywords)(Settings)
with_keywords(ReadKeywords)(ReadOptions)
