"""Raw and adjusted series in one input."""

import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import cli, save, summary

import seasdiag
from seasdiag import InputError, ReadOptions, Settings
from seasdiag.readers.attachments import attach
from seasdiag.readers.names import distinct
from seasdiag.readers.objects import many_from_object

CASE = Path(__file__).parents[1] / "cases/tables/raw-and-sa.csv"
TABLE = pd.read_csv(CASE, index_col=0)
RAW, SA = TABLE["Output"], TABLE["Output_SA"]
QUICK = "--detrend", "stl", "--pages", "none", "--jobs", 1


def attached(columns, pair=None):
    options = ReadOptions(pair=pair)
    return attach(many_from_object([each.rename(name) for name, each in columns], options), Settings(), options)


def test_a_pair_gives_one_row_with_a_test_of_its_adjustment(tmp_path):
    assert cli("run", CASE, "--pair", "*=*_SA", "-o", tmp_path, *QUICK).exit_code == 0
    (row,) = summary(tmp_path)
    assert (row["series"], row["practice"]) == ("Output", "adjusted") and 0 < float(row["p_adequacy"]) <= 1
    (apart,) = seasdiag.diagnose_many({"Output": RAW}, adjusted={"Output": SA}, detrend="stl").rows
    assert apart["p_adequacy"] == pytest.approx(float(row["p_adequacy"]), rel=1e-5)


def test_the_input_as_its_own_adjusted_file_gets_a_hint_and_no_false_practice(tmp_path):
    result = cli("run", CASE, "--adjusted", CASE, "-o", tmp_path, *QUICK)
    assert "--pair '*=*_SA'" in result.stderr
    assert not any(row["practice"] or "against_practice" in row["queue"] for row in summary(tmp_path))


def test_inspect_shows_the_pairs_or_suggests_them():
    assert "--pair '*=*_SA'" in cli("inspect", CASE).stderr
    result = cli("inspect", CASE, "--pair", "*=*_SA")
    assert "paired with 'Output_SA'" in result.stdout and "1 series read" in result.stdout and not result.stderr


@pytest.mark.parametrize(
    ("raw", "adjusted", "pair"),
    [
        ("{}", "{} (SA)", "*=* (SA)"),
        ("{}", "sa_{}", "*=sa_*"),
        ("{}_NSA", "{}_SA", "*_NSA=*_SA"),
        ("{}NSA", "{}", "*NSA=*"),
        ("CUUR{}", "CUSR{}", "CUUR*=CUSR*"),
        ("M,NSA,{}", "M,SCA,{}", "*,NSA,*=*,SCA,*"),
        ("NOT ADJUSTED | {}", "ADJUSTED | {}", "NOT ADJUSTED | *=ADJUSTED | *"),
        ("{0} | Unadjusted | {0}", "{0} | Seasonally adjusted | {0}", "* | Unadjusted | *=* | Seasonally adjusted | *"),
    ],
)
def test_the_suggested_option_pairs_the_right_series(raw, adjusted, pair):
    scales = {"USA": 1, "Sales [2015=100]": 2, "a*b": 3}
    columns = [(raw.format(name), RAW * scale) for name, scale in scales.items()]
    columns += [(adjusted.format(name), SA * scale) for name, scale in reversed(scales.items())]
    assert attached(columns).warnings[0].endswith(f"--pair {shlex.quote(pair)}")
    found = attached(columns, pair)
    assert [each.name for each in found.items] == [name for name, _ in columns[:3]] and not found.warnings
    for item, scale in zip(found.items, scales.values(), strict=True):
        np.testing.assert_allclose([item.values, item.adjusted], [RAW * scale, SA * scale])


def test_names_that_only_look_alike_get_no_hint():
    assert not attached([(name, RAW) for name in ("U", "USA", "Visa", "Vi", "Sales, SA", "Sales, WA")]).warnings


def test_series_without_a_single_partner_keep_their_rows_and_are_named():
    names = "a", "A_sa", "raw only", "gone_SA", "twin", "twin", "twin_SA"
    found = attached([(name, SA if "_" in name else RAW) for name in names], "*=*_SA")
    assert {each.name: (each.practice, each.kind) for each in found.items} == {
        "a": ("adjusted", None),
        "raw only": (None, None),
        "gone_SA": (None, "adjusted"),
        "twin": (None, None),
        "twin (2)": (None, None),
        "twin_SA": (None, "adjusted"),
    }
    assert "'raw only', 'twin', 'twin'" in found.warnings[0] and "'gone_SA', 'twin_SA'" in found.warnings[1]


def test_with_an_adjusted_table_too_only_series_that_have_neither_are_named():
    options = ReadOptions(pair="*=*_SA")
    items = many_from_object({"a": RAW, "a_SA": SA, "b": RAW, "c": RAW}, options)
    found = attach(items, Settings(), options, adjusted={"b": SA})
    assert [each.practice for each in found.items] == ["adjusted", "adjusted", None]
    (warning,) = found.warnings
    assert warning.endswith(": 'c'") and "--pair" not in " ".join(found.items[1].notes)


def test_pairs_are_sought_within_a_file_and_then_across_files(tmp_path):
    save(tmp_path / "1.csv", x=RAW, x_SA=SA, z=RAW)
    save(tmp_path / "2.csv", x_SA=2 * SA, x=2 * RAW, z_SA=SA + 1)
    found = {each.name: each.adjusted[0] for each in seasdiag.read(tmp_path, pair="*=*_SA")}
    assert found == {"x": 100.4, "z": 101.4, "x (2)": 200.8}


@pytest.mark.parametrize(
    ("pair", "words"),
    [("*=*.SA", r"pairs no series.*'\*=\*_SA'"), ("*_SA", "RAW=ADJUSTED"), ("*=x", "as many"), ("*=*", "different")],
)
def test_a_pattern_that_pairs_nothing_is_an_error(pair, words):
    with pytest.raises(InputError, match=words):
        seasdiag.read(CASE, pair=pair)


def test_every_series_of_a_shared_name_knows_its_namesakes():
    once = attached([(name, RAW) for name in "abaa"]).items
    group = "a", "a (2)", "a (3)"
    assert [each.namesakes for each in once] == [each.namesakes for each in distinct(once)] == [group, (), group, group]
    more = distinct([*once, *attached([("a", RAW)]).items])
    assert {each.namesakes for each in more} == {(), (*group, "a (4)")}
