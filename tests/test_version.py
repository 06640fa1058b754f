"""The version number must rise whenever results change, since a run tells its users when the previous one's differs.

After raising it, rewrite the pin with ``python tests/test_version.py > tests/stored/results.json``.
"""

import json
from pathlib import Path

import pytest

import seasdiag

ROOT = Path(__file__).parents[1]
COLUMNS = ("p_seasonal", "p_modified_calibrated", "p_adequacy", "par_p", "advice", "queue")


def results():
    series = seasdiag.read(ROOT / "fixtures/series/quarterly.csv")
    series += seasdiag.read(ROOT / "fixtures/groceries.csv", pair="*=*_SA")
    return {row["series"]: [row[column] for column in COLUMNS] for row in seasdiag.diagnose_many(series).rows}


def test_results_change_only_with_the_version():
    pin = json.loads((ROOT / "tests/stored/results.json").read_text("utf-8"))
    assert pin["version"] == seasdiag.__version__
    assert list(now := results()) == list(pin["results"])
    for name, row in pin["results"].items():
        assert now[name] == [pytest.approx(each, 1e-3, 1e-9) if isinstance(each, float) else each for each in row]


if __name__ == "__main__":
    print(json.dumps({"version": seasdiag.__version__, "results": results()}, indent=1))
