"""A name is the same in any Unicode form."""

import json

import pytest
from support import AIRLINE, cli, save, summary

from seasdiag.readers.names import respelled


@pytest.mark.parametrize("name", ["Cafe\u0301", "Retail\xa0trade"])
def test_settings_and_an_earlier_run_find_the_name_as_the_file_spells_it(tmp_path, name):
    data, old, new = save(tmp_path / "x.csv", **{name: AIRLINE[:60]}), tmp_path / "old", tmp_path / "new"
    (tmp_path / "s.toml").write_text(f'[series."{name}"]\nmode = "additive"', encoding="utf-8")
    options = ["--config", tmp_path / "s.toml", "--detrend", "stl", "--pages", "none", "--jobs", 1]
    cli("run", data, "-o", old, *options)
    (row,) = summary(old)
    assert row["series"] != name and row["mode"] == "additive"
    table = old / "summary.csv"  # as the first release wrote it
    table.write_bytes(table.read_bytes().replace(row["series"].encode(), name.encode(), 1))
    cli("run", data, "-o", new, "--previous", old, *options)
    assert summary(new)[0]["previous_verdict"] == row["verdict"]
    warnings = json.loads((new / "run.json").read_bytes())["warnings"]
    assert [each for each in warnings if "no series has a value beyond" not in each] == []  # the data are the same


def test_names_that_differ_only_in_form_keep_their_own_settings():
    both = {"e\u0301": 1, "\xe9": 2}
    assert respelled(both, ["\xe9"]) == both == respelled(both, both)
