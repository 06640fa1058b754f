"""What to do about each finding: the next step in words, and changes to the spec that are tried with X-13."""

from seasdiag.remedies.search import needs_trials, try_remedies
from seasdiag.remedies.steps import next_step, remedy_column

__all__ = ["needs_trials", "next_step", "remedy_column", "try_remedies"]
