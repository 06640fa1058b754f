"""Edits to the regression part of a spec, which keep its other regressors and their fixed coefficients."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence

import numpy as np

from seasdiag.errors import InputError
from seasdiag.series import Calendar, FloatArray
from seasdiag.x13.draft import Draft

AIRLINE = "(0 1 1)(0 1 1)"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def date(ordinal: int, period: int) -> str:
    """A date as X-13 writes it, from its count of periods since the start of year 0.

    Examples
    --------
    >>> date(2015 * 12 + 2, 12), date(2015 * 4 + 2, 4)
    ('2015.mar', '2015.3')
    """
    year, season = divmod(ordinal, period)
    return f"{year}.{_MONTHS[season] if period == 12 else season + 1}"


def ordinal(text: str, period: int) -> int:
    """The inverse of :func:`date`."""
    year, _, season = text.lower().partition(".")
    return int(year) * period + (_MONTHS.index(season) if season in _MONTHS else int(season) - 1)


def starting(draft: Draft, name: str, first: int, period: int) -> Draft:
    """With the series' ``span`` or ``modelspan`` starting at a later date, and no span inside it starting before."""
    draft = draft.set("series", name, [date(first, period), *(draft.places("series", name)[1:] or [""])])
    inner = [("series", "modelspan"), ("outlier", "span"), *[("x11regression", "span")] * (name == "span")]
    for block, argument in inner:
        span = draft.places(block, argument)
        if span and re.fullmatch(r"\d+\.\w+", span[0]) and ordinal(span[0], period) < first:
            draft = draft.set(block, argument, [date(first, period), *span[1:]])
    return draft


def modelled(draft: Draft) -> Draft:
    """With the ARIMA model that regressors need, and in logarithms if X-11 is multiplicative."""
    spec = draft.spec
    if not any(name in spec for name in ("arima", "automdl", "pickmdl")):
        draft = draft.set("arima", "model", AIRLINE)
    transformed = spec.words("transform", "function") or spec.words("transform", "power")
    if "seats" not in spec and not transformed and spec.word("x11", "mode") != "add":
        draft = draft.set("transform", "function", "log")
    return draft


def variables(draft: Draft, block: str = "regression") -> list[str]:
    """The predefined regressors as they are written, each with its brackets or dates."""
    return re.findall(r"(?:\[[^\]]*\]|[^\s(),])+", draft.value(block, "variables"))


def with_variables(
    draft: Draft, added: Sequence[str], period: int, replacing: str = "", block: str = "regression"
) -> Draft:
    """Add predefined regressors.

    Parameters
    ----------
    draft : Draft
    added : sequence of str
        The regressors, in X-13's words.
    period : int
        The number of seasons in a year.
    replacing : str
        A regular expression for the regressors that give way. They also leave ``aictest``, so that X-13 does not
        test the new ones and drop them.
    block : str
        ``regression`` or ``x11regression``.

    Returns
    -------
    Draft

    Examples
    --------
    >>> draft = Draft("regression{variables=(easter[8] ao2020.apr) b=(0.1f, -0.3f)}")
    >>> with_variables(draft, ["easter[1]"], 12, "easter.*").text.strip()
    'regression{variables=(ao2020.apr easter[1]) b=(-0.3f, )}'
    """
    old, tested = variables(draft, block), draft.spec.words(block, "aictest")
    kept = [each for each in old if not re.fullmatch(replacing, each.lower())]
    new = [each for each in added if each not in map(str.lower, kept)]
    if (still := [each for each in tested if not re.fullmatch(replacing, each)]) != tested:
        draft = draft.set(block, "aictest", still)
    if sorted(map(str.lower, kept + new)) == sorted(map(str.lower, old)):
        return draft
    if given := draft.places(block, "b"):
        in_logs = draft.spec.word("transform", "function") == "log"
        owners = [each for each in old for _ in range(_width(each, period, in_logs))]
        if len(owners) + len(draft.spec.words(block, "user")) != len(given):
            raise InputError("the coefficients that the spec gives in b cannot be matched to its regressors")
        free = [""] * sum(_width(each, period, in_logs) for each in new)
        held = [value for value, owner in zip(given, owners, strict=False) if owner in kept]
        values = held + free + given[len(owners) :]
        draft = draft.set(block, "b", values if any(values) else [])
    return draft.set(block, "variables", kept + new)


def with_user_regressors(draft: Draft, name: str, kind: str, columns: FloatArray, calendar: Calendar) -> Draft:
    """Add user-defined regressors. X-13 reads them all from one file, so the spec's own are copied into it.

    Parameters
    ----------
    draft : Draft
    name : str
        What the regressors stand for. Only its plain letters and digits reach the spec. Calendar regressors take the
        place of any that the spec has under that name.
    kind : str
        X-13's ``usertype``.
    columns : ndarray
        The values, times by regressors, reaching far enough for the forecasts. They are zero for any backcasts.
    calendar : Calendar
        The date of the first row.

    Returns
    -------
    Draft
    """
    spec, period, first, count = draft.spec, calendar.period, calendar.ordinal, columns.shape[1]
    stem = re.sub(r"[^a-z0-9]|^[^a-z]*", "", name.lower())
    if not stem or len(stem) > 12 or not name.isascii():  # so that two names never become one
        stem = (stem or kind)[:8] + "".join(chr(97 + byte % 26) for byte in hashlib.sha256(name.encode()).digest()[:4])
    own, given = draft.places("regression", "user"), draft.places("regression", "b")
    kinds = (spec.words("regression", "usertype") or ["user"]) * len(own)
    kept = [at for at, each in enumerate(own) if kind == "seasonal" or not re.fullmatch(rf"{stem}\d*", each.lower())]
    if (backcasts := spec.word("forecast", "maxback")).isdecimal():
        columns, first = np.pad(columns, ((int(backcasts), 0), (0, 0))), first - int(backcasts)
    if kept:
        values, start = _user_values(draft, len(own), period)
        low, high = max(first, start), min(first + len(columns), start + len(values))
        columns, first = np.hstack([values[low - start : high - start, kept], columns[low - first : high - first]]), low
    if given:
        others = len(given) - len(own)
        draft = draft.set("regression", "b", given[:others] + [given[others + at] for at in kept] + [""] * count)
    names, kinds = [own[at] for at in kept], [kinds[at] for at in kept] + [kind] * count
    labels = [stem] * (count == 1) + [f"{stem}{number}" for number in range(1, count + len(own) + 1)]
    names += [label for label in labels if label not in map(str.lower, names)][:count]
    draft = draft.set("regression", "user", names).set("regression", "usertype", kinds if len(set(kinds)) > 1 else kind)
    draft = draft.drop("regression", "data").drop("regression", "format")
    draft = draft.set("regression", "start", date(first, period))
    content = "".join(" ".join(f"{value + 0:.12g}" for value in row) + "\n" for row in columns.tolist())
    return draft.with_file("regression", "regressors", content)


def _width(variable: str, period: int, in_logs: bool) -> int:
    """The number of coefficients. In logarithms, ``td`` takes the leap year as a prior factor and not as one more."""
    name, _, regime = variable.lower().partition("/")
    widths = {"td": 7 - in_logs, "td1coef": 2 - in_logs, "tdnolpyear": 6, "tdstock": 6, "seasonal": period - 1}
    return widths.get(name.partition("[")[0], 1) * (2 if regime.count("/") == 1 else 1)


def _user_values(draft: Draft, count: int, period: int) -> tuple[FloatArray, int]:
    """The spec's own user-defined regressors, times by regressors, and the date of the first row."""
    spec = draft.spec
    form = spec.word("regression", "format", "free")
    texts = [draft.files[name] for each in spec.arguments("file", "regression") for name in each.values]
    text = "\n".join(texts).replace("\x1a", "") or " ".join(spec.words("regression", "data"))
    text = text.replace(",", "." if form.endswith("comma") else " ")
    try:
        numbers = np.array((text.split("\n", 2)[-1] if form == "x13save" else text).split(), dtype=float)
        if form.startswith("free"):
            start = spec.word("regression", "start") or spec.word("series", "start", "1.1")
            return numbers.reshape(-1, count), ordinal(start, period)
        if form.startswith("datevalue"):
            rows = numbers.reshape(-1, count + 2)
            return rows[:, 2:], int(rows[0, 0] * period + rows[0, 1]) - 1
        if form == "x13save":
            rows = numbers.reshape(-1, count + 1)
            return rows[:, 1:], int(rows[0, 0] // 100 * period + rows[0, 0] % 100) - 1
    except (ValueError, IndexError):
        pass
    raise InputError(f"no regressor can be added to the spec's own, which seasdiag cannot read (format {form[:20]})")
