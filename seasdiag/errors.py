"""The ways in which seasdiag says no. Each message is written for the user and names the cause."""


class InputError(ValueError):
    """A file, an object or a setting cannot be used as given."""


class Untestable(ValueError):
    """The data are valid, but this test does not exist for them: too short, constant, singular."""


class X13Error(RuntimeError):
    """X-13ARIMA-SEATS is missing, crashed or ran out of time."""


class X13Refusal(X13Error):
    """X-13ARIMA-SEATS ran, and reported an error of its own."""
