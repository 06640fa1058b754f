"""Sizes past which input is refused at once instead of exhausting time or memory."""

MAX_LENGTH = 3_600
"""Points from the first observation to the last, gaps included: 300 years of monthly data."""

MIN_YEARS = 3

MAX_PERIOD = 366

MAX_FILE_BYTES = 2**30

MAX_CELLS = 100_000_000

MAX_COMPARED = 500

X13_SECONDS = 60.0
"""The default time allowed for one X-13 run."""
