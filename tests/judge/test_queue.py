"""The standing choice, and what brings a series into the queue or keeps it out."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import AIRLINE, cli, save, summary

import seasdiag
from seasdiag.judge.advice import Standing
from seasdiag.judge.standing import Earlier, standing_choice
from seasdiag.readers.objects import from_object
from seasdiag.series import Doubt

QUARTERS = pd.period_range("1990Q1", periods=120, freq="Q")
WALK = pd.Series(100 + np.random.default_rng(3).standard_normal(120).cumsum(), QUARTERS, name="x")
SEASONAL = WALK + np.resize([6, -2, 1, -5], 120)
NO = {"decision": "not seasonal", "reason": "policy"}


def diagnose(series, **settings):
    return seasdiag.diagnose(series, detrend="difference", **settings)


@pytest.mark.parametrize(
    ("decision", "practice", "earlier", "expected"),
    [
        (NO, "adjusted", Earlier("seasonal", "adjust"), Standing("do not adjust", "decision")),
        ({}, "not adjusted", Earlier("seasonal", "adjust"), Standing("do not adjust", "practice")),
        ({}, None, Earlier("not seasonal", "adjust"), Standing("adjust", "previous")),
        ({}, None, Earlier("seasonal"), Standing("adjust", "previous")),
        ({}, None, Earlier("not seasonal", "undecided"), None),
        ({}, None, Earlier("not seasonal"), None),
        ({}, None, Earlier("untestable", "adjust"), Standing("adjust", "previous")),
        ({}, None, Earlier("not seasonal", ""), None),
        ({}, None, Earlier("untestable"), None),
        ({}, None, None, None),
    ],
)
def test_the_standing_choice(decision, practice, earlier, expected):
    series = replace(from_object(WALK), practice=practice)
    assert standing_choice(seasdiag.Settings(**decision), series, earlier) == expected


def test_a_plain_series_is_not_queued_unless_it_goes_against_practice():
    assert (diagnose(SEASONAL).advice.choice, diagnose(SEASONAL).queue) == ("adjust", ())
    row = diagnose(SEASONAL, adjusted=SEASONAL).row()
    assert (row["practice"], row["advice"], row["queue"]) == ("not adjusted", "adjust", "against_practice")


def test_a_decision_holds_until_the_evidence_changes():
    knowingly = diagnose(SEASONAL, **NO, evidence=diagnose(SEASONAL, adjusted=SEASONAL).evidence)
    assert (knowingly.queue, knowingly.settled) == ((), ("against_decision",))
    assert diagnose(SEASONAL, **NO, evidence=diagnose(WALK).evidence).queue == ("against_decision",)


def test_a_decision_without_evidence_holds_until_the_verdict_changes():
    assert diagnose(SEASONAL, **NO).queue == ()
    for before, queue in ((SEASONAL, ()), (WALK, ("revised", "against_decision"))):
        previous = seasdiag.diagnose_many([before], detrend="difference", overrides={"x": NO})
        assert diagnose(SEASONAL, **NO, previous=previous).queue == queue


def test_a_doubt_is_queued_and_only_the_one_that_was_accepted_is_settled():
    first, second = (
        replace(from_object(SEASONAL), doubts=(Doubt("suspect_values", text),)) for text in ("-99 twice", "-99 thrice")
    )
    seen = diagnose(first)
    assert seen.queue == ("suspect_values",) and "-99 twice" in seen.message
    faults = [seen.queue_findings[0].identity() | {"state": "accepted", "note": "they are real"}]
    assert diagnose(first, faults=faults).queue == ()
    decision = {"decision": "seasonal", "reason": "it is strong", "evidence": seen.evidence}
    assert diagnose(second, faults=faults).queue == diagnose(first, **decision).queue == seen.queue


def test_adjusted_values_get_no_advice():
    assert diagnose(WALK, kind="adjusted").row()["advice"] is None


def test_the_queue_on_the_command_line(tmp_path):
    data, out = save(tmp_path / "data.csv", became=WALK, always=SEASONAL), tmp_path / "out"
    run = ["run", data, "-o", out, "--jobs", 1, "--detrend", "difference", "--pages", "queue"]
    assert cli(*run, "--fail-on", "advice_changed,no_verdict").exit_code == 0
    save(data, became=SEASONAL, always=SEASONAL, flat=WALK * 0)
    result = cli(*run, "--previous", out, "--fail-on", "queue,advice_changed,seasonal_break")
    assert result.exit_code == 1
    assert "queue: met by 2 series" in result.stderr and "advice_changed: met by 1 series" in result.stderr
    assert [row["queue"] for row in summary(out)] == ["revised;advice_changed", "", "no_verdict"]
    assert sorted(path.stem for path in out.glob("series/*.html")) == ["became", "flat"]


def test_a_run_of_the_first_format_gives_the_standing_choice():
    result = seasdiag.diagnose(
        AIRLINE, name="Airline passengers", previous=Path(__file__).parents[1] / "stored/format-1"
    )
    assert (result.advice.standing, result.changed, result.queue) == (Standing("adjust", "previous"), False, ())
