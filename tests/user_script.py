"""A user's script, for mypy. Each ignored error must occur, or mypy reports the comment as unused."""

import seasdiag


def sound() -> str | None:
    seasdiag.diagnose_many(seasdiag.read("a.csv", decimal=",", missing=[-99]), period=12, country="TR").write("out")
    return seasdiag.diagnose([1.0], period=12, mode="additive", alpha=0.05, order=(2, 1), span="2010:").verdict


def faulty() -> None:
    seasdiag.diagnose([1.0], aplha=0.05)  # type: ignore[call-arg]
    seasdiag.diagnose([1.0], mode="addative")  # type: ignore[arg-type]
    seasdiag.diagnose_many([], calendar="stocks").write("out", pages="some")  # type: ignore[arg-type]
    seasdiag.compare([], alpha="0.05")  # type: ignore[arg-type]
    seasdiag.read("a.csv", date_order="ymd")  # type: ignore[arg-type]
    seasdiag.Settings(detrend="hp")  # type: ignore[arg-type]
