"""Sets the calendar effects that seasdiag estimates beside the real X-13's, for the same regressors.

python benchmarks/calendar_effects.py FILE [--span START:END] [--country CODE] [--series NAME ...]

X-13 fits the airline model in logarithms, with its own outlier search.
"""

import argparse
import re
import tempfile
from pathlib import Path

import numpy as np

import seasdiag
from seasdiag import x13
from seasdiag.checks.calibrated import CALIBRATED
from seasdiag.checks.regressors import from_calendar


def estimates(result):
    """For each coefficient: the effect's name, seasdiag's estimate, X-13's, and X-13's standard error."""
    effects, calendar = result.findings.require(CALIBRATED).calendar, result.series.calendar
    if not effects:
        return []
    offered = {(each.name, each.terms): each for each in from_calendar(result.series, result.settings, ahead=36)}
    columns = np.hstack([offered[effect.name, effect.terms].columns for effect in effects])
    start, names = f"start={calendar.first_year}.{calendar.first_season}", [f"u{n}" for n in range(columns.shape[1])]
    data = "\n".join(map(repr, np.nan_to_num(result.series.original, nan=-99999).tolist()))
    table = "\n".join(f"{value:.10f}" for value in columns.ravel())
    spec = (
        f"series{{{start} period={calendar.period} data=(\n{data})}}\ntransform{{function=log}}\n"
        f"regression{{user=({' '.join(names)})\n{start} data=(\n{table})}}\n"
        "arima{model=(0 1 1)(0 1 1)} outlier{} estimate{maxiter=3000}\n"
    )
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "run.spc").write_text(spec)
        x13.run(Path(scratch), "run", "-s", "-n", "-q", seconds=300)
        udg = Path(scratch, "run.udg").read_text("latin-1")
    ours = [(effect.name, each) for effect in effects for each in effect.coefficients]
    theirs = [re.search(rf"(?m)^User-defined\${name}: +(\S+) +(\S+)", udg).groups() for name in names]
    return [(*own, *map(float, other)) for own, other in zip(ours, theirs, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--span")
    parser.add_argument("--country")
    parser.add_argument("--series", nargs="+")
    options = parser.parse_args()
    series = [each for each in seasdiag.read(options.file) if each.name in (options.series or [each.name])]
    batch = seasdiag.diagnose_many(series, span=options.span, country=options.country, mode="multiplicative")
    summarise([row for result in batch if result.verdict for row in estimates(result)])


def summarise(rows):
    for name in (*dict.fromkeys(row[0] for row in rows), None):
        gaps = np.array([abs(ours - theirs) / error for own, ours, theirs, error in rows if name in (own, None)])
        if len(gaps):
            shares = f"{np.mean(gaps <= 1):.1%} within one standard error, {np.mean(gaps <= 2):.1%} within two"
            print(f"{name or 'all'}: {len(gaps)} coefficients, {shares}, median {np.median(gaps):.2f}")


if __name__ == "__main__":
    main()
