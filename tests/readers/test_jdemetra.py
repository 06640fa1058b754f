"""The cruncher's folders, and small workspaces made up in the form that versions 2 and 3 write."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from support import AIRLINE, cli, summary

import seasdiag
from seasdiag.readers.reading import Reading
from seasdiag.series import Series

CASES = Path(__file__).parents[1] / "cases/runs"
AIR = AIRLINE.to_numpy() + 0.1234567


def test_a_cruncher_folder_gives_one_row(tmp_path):
    assert cli("run", CASES / "cruncher-folder", "-o", tmp_path, "--pages", "none", "--jobs", 1).exit_code == 0
    (row,) = summary(tmp_path)
    assert (row["series"], row["verdict"]) == ("Retail", "seasonal") and float(row["p_residual"]) > 0.05
    (series,) = seasdiag.read(CASES / "cruncher-folder")
    assert (series.values[0], series.adjusted[0], series.practice) == (100.093, 99.153775, "adjusted")
    assert seasdiag.read(CASES / "cruncher-folder/series_sa.csv")[0].kind == "adjusted"
    assert "not the series itself" in seasdiag.read(CASES / "cruncher-folder/series_i.csv")[0].notes[0]


def test_y_comes_before_si():
    found = seasdiag.read(CASES / "cruncher-si/v2-seats")
    assert [(each.tested_table, each.doubts) for each in found] == [("series y", ())] * 8
    alone = seasdiag.read(CASES / "cruncher-si/v2-seats/series_decomposition_si_cmp.csv")
    assert {(each.kind, each.doubts[0].code) for each in alone} == {("si", "check_kind")}


def test_d8_is_cut_to_its_siblings_span_or_warned_of(tmp_path):
    path = CASES / "cruncher-si/v3/series_decomposition_d8.csv"
    assert len(seasdiag.read(path)[0].values) == 120
    (alone,) = seasdiag.read(shutil.copy(path, tmp_path))
    assert len(alone.values) == 132 and "forecasts" in alone.notes[0]


@pytest.mark.parametrize("path", ["", "series_decomposition_si_cmp.csv"])
def test_a_file_of_names_says_that_it_holds_no_values(path):
    with pytest.raises(seasdiag.InputError, match="holds no values"):
        seasdiag.read(CASES / "cruncher-si/v2-x13" / path)


@pytest.mark.parametrize(
    ("file", "rows"), [("first", {"failed": 0, "a": 1, "b": 1}), ("most", {"a": 1, "t1": 0, "t2": 0, "t3": 0})]
)
def test_series_without_values_get_error_rows(file, rows):
    found = seasdiag.read(CASES / f"cruncher-empty-rows/{file}.csv")
    assert {each.name: isinstance(each, Series) for each in found} == rows


def test_ordinary_tables_with_such_names_stay_tables(tmp_path):
    for name in "xy":
        AIRLINE.rename(name).to_csv(tmp_path / f"series_{name}.csv", index_label="date")
    assert [(each.name, each.tested_table) for each in seasdiag.read(tmp_path)] == [("x", ""), ("y", "")]


def write_output(folder, layout, names, **items):
    folder.mkdir(parents=True, exist_ok=True)
    dates = [f"{date}-01" for date in AIRLINE.index]
    for item, columns in items.items():
        cells = [[f"{value:.4f}".replace(".", ",") for value in column] for column in columns]
        rows = [["", *dates], *([name, *each] for name, each in zip(names, cells, strict=True))]
        if layout == "list":
            rows = [[row[0], "12", "1949", "1", "144", *row[1:]] for row in rows[1:]]
        rows = zip(*rows, strict=True) if layout == "vertical" else rows
        (folder / f"series_{item}.csv").write_text("".join(";".join(row) + "\r\n" for row in rows), "latin-1")


@pytest.mark.parametrize("layout", ["list", "vertical", "horizontal"])
def test_items_are_matched_by_name_in_every_layout(tmp_path, layout):
    write_output(tmp_path, layout, ["Café", "Tea"], y=[AIR, 2 * AIR], t=[AIR, AIR])
    write_output(tmp_path, layout, ["Tea", "Café"], sa=[2 * AIR, AIR + 1])
    matrix = ";log;m-statistics.m7;diagnostics.seas-sa-qs;;quality.summary\nTea;0;1,2;14,1;0,0009;Bad\nCafé;1;;;;\n"
    (tmp_path / "demetra_m.csv").write_text(matrix, "latin-1")
    reading = Reading().add(tmp_path)
    assert not reading.problems and len(reading.warnings) <= 1  # on the encoding, once
    cafe, tea = reading.series
    np.testing.assert_allclose(cafe.adjusted, AIR + 1, atol=1e-4)
    assert [(each.name, each.mode, each.practice) for each in (cafe, tea)] == [
        ("Café", "multiplicative", "adjusted"),
        ("Tea", "additive", "not adjusted"),
    ]
    assert [(each.value, each.passed) for each in tea.run_diagnostics] == [
        (1.2, False),
        (0.0009, False),
        ("Bad", False),
    ]


def item(name, content):
    return f'<item name="{name}">{content}</item>'


def subset(name, *items):
    return item(name, f"<subset>{''.join(items)}</subset>")


def sa_item(number, name, values, version):
    data = "<freq>12</freq><firstYear>1949</firstYear><firstPeriod>1</firstPeriod>"
    data += f"<data>{' '.join(map(str, values))}</data>"
    ts = item("ts", f'<ts name="{name if version == 2 else "source name"}">{data * bool(len(values))}</ts>')
    model = subset(
        "regarima" if version == 3 else "tramo", subset("transform", item("function", "<string>Log</string>"))
    )
    return subset(
        f"sa{number}", item("name", f"<string>{name}</string>") * (version == 3), ts, subset("pointspec", model)
    )


def write_workspace(folder, version, legacy=False, **processings):
    (folder / "ws/SAProcessing").mkdir(parents=True)
    for name, series in processings.items():
        items = "".join(sa_item(number, *each, version) for number, each in enumerate(series.items(), 1))
        for suffix in ("xml", "bak"):
            content = f'<?xml version="1.0"?><informationSet xmlns="ec/tss.core">{items}</informationSet>'
            (folder / f"ws/SAProcessing/{name}.{suffix}").write_text(content, "utf-8")
    family = "<family>Seasonal adjustment@multi-documents</family>"
    listed = "".join(f"<item>{family}<name>{name}</name><file>{name}</file></item>" for name in processings)
    index = f'<demetraGenericWorkspace xmlns="ec/tss.demetra"><items>{listed}</items></demetraGenericWorkspace>'
    if legacy:
        listed = "".join(f"<processing><name>{name}</name><file>{name}</file></processing>" for name in processings)
        index = f'<demetraWorkspace xmlns="ec/tss.demetra"><saProcessing>{listed}</saProcessing></demetraWorkspace>'
    (folder / "ws.xml").write_text(index)


@pytest.mark.parametrize(("version", "legacy"), [(2, True), (2, False), (3, False)])
def test_a_workspace_gives_one_row_for_each_series(tmp_path, version, legacy):
    gappy = np.where(np.arange(144) == 50, np.nan, AIR)
    series = {
        "Europe&#10;France (frozen)": AIR,
        "never run": [],
        "Café": [str(each).replace("nan", "NaN") for each in gappy],
    }
    write_workspace(tmp_path, version, legacy, P1=series)
    for path in ("", "ws.xml", "ws", "ws/SAProcessing", "ws/SAProcessing/P1.xml"):
        france, never, cafe = seasdiag.read(tmp_path / path)
        assert (france.name, france.mode, france.calendar.label(0)) == (
            "Europe * France (frozen)",
            "multiplicative",
            "1949-01",
        )
        assert "holds no values" in never.message
        np.testing.assert_array_equal(cafe.values, gappy)


def test_a_workspace_takes_sa_from_output_of_the_same_data(tmp_path):
    write_workspace(tmp_path, 3, P1={"A&#10;B (frozen)": AIR, "revised": AIR + 0.01}, P2={"revised": AIR})
    write_output(tmp_path / "ws/Output/P1", "list", ["A * B", "revised"], y=[AIR, AIR], sa=[AIR / 2, AIR / 2])
    same, revised, other = seasdiag.read(tmp_path)
    np.testing.assert_array_equal(same.values, AIR)
    np.testing.assert_allclose(same.adjusted, AIR / 2, atol=1e-4)
    assert (revised.name, other.name) == ("P1 | revised", "P2 | revised")
    assert revised.adjusted is None and "other data" in revised.notes[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('<!DOCTYPE informationSet [<!ENTITY a "b">]><informationSet>&a;</informationSet>', "document type"),
        ("<informationSet><item>", "not readable XML"),
        (None, "No such file"),
    ],
)
def test_a_bad_processing_costs_only_itself(tmp_path, content, cause):
    write_workspace(tmp_path, 3, P1={"a": AIR}, P2={"b": AIR})
    bad = tmp_path / "ws/SAProcessing/P1.xml"
    bad.write_text(content) if content else bad.unlink()
    reading = Reading().add(tmp_path)
    (problem,) = reading.problems
    assert [each.name for each in reading.series] == ["b"] and "P1.xml" in problem and cause in problem


def test_a_name_on_two_lines_does_not_hide_the_cruncher_folder(tmp_path):
    for item, values in (("y", AIR), ("sa", AIR + 1)):
        row = ";".join(map(str, ['"Sheet 1\nAir"', 12, 1949, 1, 144, *values]))
        (tmp_path / f"series_{item}.csv").write_text(row + "\n")
    (series,) = seasdiag.read(tmp_path)
    assert series.adjusted == pytest.approx(series.values + 1)
