"""The verdict in words, beside those of F >= 7 and the modified F."""

from __future__ import annotations

from typing import NamedTuple

from seasdiag.checks.calibrated import CALIBRATED, F_THRESHOLD
from seasdiag.checks.modified_f import F_MODIFIED, F_MODIFIED_CALIBRATED
from seasdiag.checks.recent import RECENT
from seasdiag.checks.x11_statistics import F_STABLE, RULE_OF_THUMB
from seasdiag.judge.result import Result
from seasdiag.judge.verdict import rule_f7
from seasdiag.report.wording import number, p_is, percent, size
from seasdiag.settings import NOT_SEASONAL, SEASONAL


class Judge(NamedTuple):
    name: str
    says: str | None
    evidence: str


def verdict(result: Result) -> str:
    evidence = f"{p_is(result.findings.require(CALIBRATED).pvalue)}, at the {percent(result.settings.alpha)} level"
    found = "a significant" if result.verdict == SEASONAL else "no significant"
    return f"Over the whole span there is {found} stable seasonal pattern ({evidence})."


def pattern_size(result: Result) -> str:
    main = result.findings.require(CALIBRATED)
    middle, low, high = (size(value, main.in_logs) for value in (main.pattern.size, *main.pattern.size_interval))
    if result.verdict != SEASONAL:
        return f"A pattern that moves a typical season by up to {high} from the trend cannot be ruled out."
    if main.pattern.size_interval[0] == 0:
        return f"Its size is poorly estimated: a typical season lies {middle} from the trend, and at most {high}."
    return f"A typical season lies {middle} from the trend (95% interval {low} to {high})."


def lately(result: Result) -> str:
    """The same of the recent years, if they are not the whole span."""
    if not (test := result.findings[RECENT]):
        return (reason := result.findings.reason(RECENT)) and f"The recent years cannot be tested: {reason}."
    if not test.start:
        return ""
    typical = size(test.pattern.size, result.findings.require(CALIBRATED).in_logs)
    if test.pvalue < result.settings.alpha:
        return f"Since {test.start_date} a significant pattern ({p_is(test.pvalue)}) has a typical size of {typical}."
    return f"Since {test.start_date} no pattern is significant ({p_is(test.pvalue)})."


def three(result: Result) -> list[Judge]:
    findings = result.findings

    def says(seasonal: bool | None) -> str:
        return SEASONAL if seasonal else NOT_SEASONAL

    evidence = p_is(findings.require(CALIBRATED).pvalue)
    if result.q_seasonal is not None and result.q_seasonal != result.p_seasonal:
        evidence += f"; over the batch, q{p_is(result.q_seasonal)[1:]}"
    rule = Judge("Rule of thumb, F ≥ 7", None, findings.reason(F_STABLE))
    if stable := findings[F_STABLE]:
        rule = Judge(rule.name, says(rule_f7(findings)), f"F = {number(stable.statistic)}")
    modified = Judge("Modified F", None, findings.reason(F_MODIFIED_CALIBRATED))
    if (test := findings[F_MODIFIED_CALIBRATED]) and (published := findings[F_MODIFIED]):
        figures = (
            f"F = {number(test.statistic)}, {p_is(test.pvalue)}; by the published method, {p_is(published.pvalue)}"
        )
        modified = Judge(modified.name, says(test.pvalue < result.settings.alpha), figures)
    return [Judge("Calibrated test (the verdict)", result.verdict, evidence), rule, modified]


def disagreements(result: Result) -> list[str]:
    """A sentence on each judge that differs from the verdict."""
    _, rule, modified = three(result)
    return [
        f"{name} says {judge.says}, but {why(result)}."
        for name, judge, why in (("F ≥ 7", rule, _against_the_rule), ("The modified F", modified, _against_modified))
        if judge.says not in (None, result.verdict)
    ]


def _against_the_rule(result: Result) -> str:
    seasonal, stable, chance = result.verdict == SEASONAL, result.findings[F_STABLE], result.findings[F_THRESHOLD]
    if stable and chance and (stable.statistic > chance.statistic) == seasonal:
        bar = f"{RULE_OF_THUMB} is too {'high' if seasonal else 'low'} a limit for this series"
        reach = "rarely takes the F above" if seasonal else "can take the F up to"
        return f"{bar}: its noise alone {reach} {number(chance.statistic)}"
    if removed := _taken_out(result):
        return f"the F ignores {removed}, and the calibrated test does not"
    if seasonal:
        return "the F has little power on noise as autocorrelated as this, and the calibrated test has more"
    return "the F ignores unequal season variances and the uncertainty about the noise, which the verdict allows for"


def _against_modified(result: Result) -> str:
    if removed := _taken_out(result):
        return f"it ignores {removed}, and the calibrated test does not"
    if result.verdict == SEASONAL:
        return "it has less power than the calibrated test, which gives more weight to the frequencies with less noise"
    return "it ignores unequal season variances and the uncertainty about the noise, which the verdict allows for"


def _taken_out(result: Result) -> str:
    main = result.findings.require(CALIBRATED)
    found = {"calendar effects": main.calendar, "outliers": main.outliers, "volatile years": main.volatile}
    names = [name for name, present in found.items() if present]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
