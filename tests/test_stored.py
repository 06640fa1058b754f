"""Runs stored by every released format must keep opening. Never rewrite the folders in tests/stored."""

import json
import shutil
from pathlib import Path

import pytest
from support import FIXTURES, cli, summary

import seasdiag
from seasdiag.version import FORMAT_VERSION

STORED = Path(__file__).parent / "stored"
FOLDERS = [STORED / f"format-{version}" for version in range(1, FORMAT_VERSION + 1)]


def paths(record, prefix=()):
    nested = (paths(value, (*prefix, key)) for key, value in record.items() if isinstance(value, dict))
    return {(*prefix, key) for key in record}.union(*nested)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_run_opens_whole_and_nothing_in_it_has_been_dropped(folder, tmp_path):
    assert cli("run", FIXTURES / "series/airline.csv", "-o", tmp_path, "--previous", folder).exit_code == 0
    assert summary(tmp_path)[0]["changed"] == "false"
    old, new = seasdiag.load(folder), seasdiag.load(tmp_path)
    row, record = old.summary.iloc[0], old.series("Airline passengers")
    assert (row["f_stable"], row["rule_f7"], row["nobs"]) == (record["f_stable"], True, 144)
    assert row["f_stable"] == pytest.approx(191.610, abs=5e-4)
    assert list(new.summary.columns[: old.summary.shape[1]]) == list(old.summary.columns)
    assert paths(old.run) <= paths(new.run)
    assert paths(record) <= paths(new.series("Airline passengers"))


def test_the_run_of_commit_1838670_opens_whole_and_its_keys_are_still_written(tmp_path):
    folder = STORED / "format-1-1838670"
    inputs = FIXTURES / "series/prices.csv", "--adjusted", FIXTURES / "prices-adjusted.csv"
    stored = "--previous", folder, "--config", folder / "decisions.toml"
    assert cli("run", *inputs, *stored, "-o", tmp_path, "--pages", "none").exit_code == 0
    old, new = seasdiag.load(folder), seasdiag.load(tmp_path)
    assert list(new.summary.columns[: old.summary.shape[1]]) == list(old.summary.columns)
    assert new.summary["decision_reason"].equals(old.summary["decision_reason"])
    assert paths(old.run) <= paths(new.run)
    for name, p in zip(old.summary["series"], old.summary["p_adequacy"], strict=True):
        assert old.series(name)["p_adequacy"] == p or old.series(name)["practice"] == "not adjusted"
        assert not paths(old.series(name)) - paths(new.series(name))


def test_a_newer_or_unfinished_run_is_refused(tmp_path):
    shutil.copytree(FOLDERS[0], tmp_path, dirs_exist_ok=True)
    (tmp_path / "run.json").write_text(json.dumps({"format_version": FORMAT_VERSION + 1}))
    with pytest.raises(seasdiag.InputError, match="upgrade seasdiag"):
        seasdiag.load(tmp_path)
    (tmp_path / "run.json").unlink()
    with pytest.raises(seasdiag.InputError, match="not from a finished"):
        seasdiag.load(tmp_path)
