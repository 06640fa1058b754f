"""The words, the chart and the page of a comparison."""

from __future__ import annotations

from dataclasses import replace

from seasdiag.report import pages
from seasdiag.report.chart import GREY, PALETTE, Chart, Mark, season_axis
from seasdiag.report.series_charts import effect_marks, level
from seasdiag.report.wording import Record, p_is, percent, size


def page(record: Record) -> str:
    members = record["series"]
    charts = [_overlay(record, members, "Seasonal patterns", wide=True)]
    for group in (record["groups"] or {}).get("names", ()):
        charts.append(_overlay(record, [each for each in members if each["group"] == group], group, wide=False))
    return pages.render("compare.html", r=record, sentences=sentences(record), charts=charts)


def sentences(record: Record) -> list[str]:
    count, apart = len(record["series"]), record["apart"]
    evidence = f"{p_is(record['pvalue'])}, tested at the {percent(record['alpha'])} level"
    if record["same_pattern"]:
        lines = [f"These {count} series show no significant difference in seasonal pattern ({evidence})."]
    else:
        unit = " in their own units" * (record["mode"] == "additive")
        lines = [f"These {count} series do not share one seasonal pattern{unit} ({evidence})."]
        rest = [each["name"] for each in record["series"] if each["name"] not in apart]
        if rest and len(apart) <= len(rest):
            lines.append(f"Standing apart: {'; '.join(apart)}. The other {len(rest)} do not differ significantly.")
        elif rest:
            lines.append(f"{len(apart)} stand apart. Only these do not differ significantly: {'; '.join(rest)}.")
        elif count > 2:
            lines.append("No core of like series is left when the most unlike are set aside in turn.")
    if groups := record["groups"]:
        if "reason" in groups:
            lines.append(f"The groups cannot be compared: the test {groups['reason']}.")
        elif groups["pvalue"] < record["alpha"]:
            mean, name = max(zip(groups["amplitudes"], groups["names"], strict=True))
            most = size(mean, record["mode"] == "multiplicative")
            lines.append(
                f"Some groups are more seasonal than others ({p_is(groups['pvalue'])}); {name} is most, at {most}."
            )
        else:
            lines.append(f"No group is significantly more seasonal than another ({p_is(groups['pvalue'])}).")
    return lines + [f"Left out: {name} ({reason})." for name, reason in record["left_out"].items()]


def _overlay(record: Record, members: list[Record], title: str, wide: bool) -> Chart:
    """With more series than colours, the largest patterns get the colours and the intervals."""
    span, ticks = season_axis(record["seasons"])
    ranked = sorted(members, key=lambda each: -each["pattern"]["size"])
    coloured = ranked if len(ranked) <= len(PALETTE) else ranked[:5]
    marks: list[Mark] = [level(span, 0)]
    for position, member in enumerate(ranked[len(coloured) :]):
        marks.append(replace(effect_marks(member["pattern"], GREY, "Others" * (not position)), kind="line", margin=0))
    for position, (member, colour) in enumerate(zip(coloured, PALETTE, strict=False)):
        mark = effect_marks(member["pattern"], colour, member["name"], 0.05 * (position - (len(coloured) - 1) / 2))
        marks += [replace(mark, kind="line", label="", margin=0), mark]
    unit = "Percent above or below the trend" if record["mode"] == "multiplicative" else "In the units of the series"
    return Chart(title, f"{unit}, with 95% intervals.", marks, span, ticks, wide=wide, height=320 if wide else 230)
