"""What a user can choose, checked once, and the TOML files that hold such choices."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from seasdiag.encoding import decode
from seasdiag.errors import InputError
from seasdiag.limits import MAX_PERIOD, X13_SECONDS

SEASONAL, NOT_SEASONAL = "seasonal", "not seasonal"

DECISION_KEYS = ("decision", "reason", "evidence", "sample", "faults")
"""The settings of a series that the review page writes."""

MANIFEST = ".seasdiag-files"
"""Lists the files that a run wrote in its output folder."""


@dataclass(frozen=True)
class Settings:
    """How to test a series. None leaves the choice to the source, or to seasdiag, which records it."""

    kind: str | None = None
    detrend: str | None = None
    mode: str = "auto"
    span: str | None = None
    alpha: float = 0.01
    order: tuple[int, int] | Literal["auto"] = (1, 1)
    estimator: str = "reml"
    x13_seconds: float = X13_SECONDS
    decision: str | None = None
    """An analyst's own decision. It is shown beside the computed verdict and never replaces it."""
    reason: str = ""
    calendar: str = "auto"
    regressors: str | None = None
    """The path of a dated table of the office's own calendar regressors."""
    adjusted: str | None = None
    """The path of the published adjusted series, which are matched by name."""
    evidence: str = ""
    """What the review page recorded of the evidence when the decision was made."""
    country: str | None = None
    """Whose holidays to allow for, such as TR or DE-BY."""
    remedies: bool = False
    """Whether to try changes to the X-13 spec of a series that is queued for a fault in its adjustment."""
    faults: tuple[Mapping[str, Any], ...] = field(default=(), hash=False)
    """The faults that an analyst has accepted or left to fix, as the review page records them."""
    sample: Mapping[str, float] | None = field(default=None, hash=False)
    """Values by date, which tell the decided series from others of the same name."""

    def __post_init__(self) -> None:
        choose("kind", self.kind, None, "raw", "si", "adjusted")
        choose("calendar", self.calendar, "auto", "stock", "none")
        choose("detrend", self.detrend, None, "x13", "stl", "difference", "none")
        choose("mode", self.mode, "auto", "additive", "multiplicative")
        choose("estimator", self.estimator, "reml", "ml")
        choose("decision", self.decision, None, SEASONAL, NOT_SEASONAL)
        if not (isinstance(self.alpha, float) and 1e-6 <= self.alpha <= 0.5):
            raise InputError(f"alpha must be from 0.000001 to 0.5, got {self.alpha!r}")
        if not (isinstance(self.x13_seconds, int | float) and 0 < self.x13_seconds <= 86_400):
            raise InputError(f"x13_seconds must be above 0 and at most a day, got {self.x13_seconds!r}")
        if self.span is not None and not (isinstance(self.span, str) and self.span.count(":") == 1):
            raise InputError(f"span must be START:END, such as 2010-01:2019-12 or 2015:, got {self.span!r}")
        if not isinstance(self.reason, str) or bool(self.decision) != bool(self.reason.strip()):
            raise InputError("a decision and its reason must be given together")
        object.__setattr__(self, "order", _order(self.order))
        if not isinstance(self.evidence, str):
            raise InputError(f"evidence must be text, got {self.evidence!r}")
        if not isinstance(self.country, str | None):
            raise InputError(f"country must be a code such as 'TR' or 'DE-BY', got {self.country!r}")
        if self.country is not None:
            from seasdiag.dates.countries import country_code  # here, so that --help does not wait for it

            object.__setattr__(self, "country", country_code(self.country) if self.country.strip() else None)
        if not isinstance(self.remedies, bool):
            raise InputError(f"remedies must be true or false, got {self.remedies!r}")
        object.__setattr__(self, "faults", _faults(self.faults))
        if self.sample is not None and not (
            isinstance(self.sample, Mapping) and all(isinstance(each, Real) for each in self.sample.values())
        ):
            raise InputError(f"sample must be a table of dates and values, got {self.sample!r}")
        for name in ("regressors", "adjusted"):
            if not isinstance(path := getattr(self, name), str | Path | None):
                raise InputError(f"{name} must be the path of a file, got {type(path).__name__}")
            object.__setattr__(self, name, None if path is None else str(path))


@dataclass(frozen=True)
class ReadOptions:
    """What to assume where a file is ambiguous."""

    period: int | None = None
    sheet: str | None = None
    layout: str | None = None
    date_column: str | None = None
    value_column: str | None = None
    name_columns: tuple[str, ...] | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    x13_seconds: float = X13_SECONDS
    missing: tuple[str, ...] = ()
    """Further cell contents that mean a gap. A number stands for every spelling of it."""
    zero: tuple[str, ...] = ()
    fiscal_year: str | None = None
    """Whether a fiscal year is named for the calendar year that it "starts" or "ends" in."""
    pair: str | None = None
    """RAW=ADJUSTED: patterns for the names of raw and adjusted series in one input, such as ``*=*_SA``."""

    def __post_init__(self) -> None:
        choose("layout", self.layout, None, "wide", "long", "transposed")
        choose("decimal", self.decimal, None, ".", ",")
        choose("date_order", self.date_order, None, "dmy", "mdy")
        choose("fiscal_year", self.fiscal_year, None, "starts", "ends")
        for name in ("missing", "zero"):
            object.__setattr__(self, name, _markers(name, getattr(self, name)))
        if both := sorted({each.casefold() for each in self.missing} & {each.casefold() for each in self.zero}):
            raise InputError(f"{both[0]!r} cannot be in both missing and zero")
        if self.period is not None and (self.period not in range(2, MAX_PERIOD + 1) or isinstance(self.period, float)):
            raise InputError(f"period must be a whole number from 2 to {MAX_PERIOD}, got {self.period!r}")
        for name in ("sheet", "date_column", "value_column", "encoding", "pair"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be text, got {getattr(self, name)!r}")
        if self.name_columns is not None:
            object.__setattr__(self, "name_columns", words("name_columns", self.name_columns))


@dataclass
class Config:
    """The keys of one or more settings files: for the whole run, and for single series."""

    run: dict[str, Any] = field(default_factory=dict)
    series: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def load(cls, paths: Iterable[Path]) -> Config:
        """Later files win, key by key."""
        config = cls()
        for path in paths:
            try:
                content = _toml(path)
                tables = content.pop("series", {})
                if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
                    raise InputError('each series needs a table of its own, such as [series."Retail"]')
                run = _typed(_known(content, _RUN_KEYS), path)
                for kind in (Settings, ReadOptions):  # checked here, so that the error names the file
                    kind(**pick(kind, run))
                config.run |= run
                for name, table in tables.items():
                    try:
                        keys = _typed(_known(table, _SERIES_KEYS), path)
                    except InputError as error:
                        raise InputError(f"series {name!r}: {error}") from None
                    config.series[name] = config.series.get(name, {}) | keys
                    override(Settings(), name, config.series[name])
            except (OSError, ValueError, RecursionError) as error:
                raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
        return config


def override(settings: Settings, name: str, keys: dict[str, Any]) -> Settings:
    try:
        return replace(settings, **_known(keys, _SERIES_KEYS))
    except InputError as error:
        raise InputError(f"series {name!r}: {error}") from None


def unmatched(overrides: Iterable[str], names: Iterable[str]) -> list[str]:
    """A warning for each series that has settings of its own and is not in the input."""
    known, warnings = dict.fromkeys(names), []
    folded = {name.casefold(): name for name in known}
    for index, name in enumerate(sorted(set(overrides) - known.keys())):
        near = difflib.get_close_matches(name.casefold(), folded, 1) if index < 20 else []
        advice = f"; did you mean {folded[near[0]]!r}?" if near else ""
        warnings.append(f"the settings name the series {name!r}, which is not in the input{advice}")
    return warnings


def pick(cls: type[Settings] | type[ReadOptions], keys: dict[str, Any]) -> dict[str, Any]:
    """The keys that are fields of ``cls``."""
    return {each.name: keys[each.name] for each in fields(cls) if each.name in keys}


def choose(name: str, value: object, *choices: str | None) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(repr(each) for each in choices if each)}, got {value!r}")


def words(name: str, value: object) -> tuple[str, ...]:
    """A list of names, given as such or joined by commas."""
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise InputError(f"{name} must be a list of names, got {value!r}")
    return tuple(item.strip() for item in items if item.strip())


_SERIES_KEYS = {each.name for each in fields(Settings)}
_RUN_KEYS = (_SERIES_KEYS | {each.name for each in fields(ReadOptions)}) - set(DECISION_KEYS)
_RUN_KEYS |= {"output", "pages", "jobs", "scheduler", "previous", "fail_on", "groups"}
_FAULT_KEYS: dict[str, Any] = dict.fromkeys(("code", "what", "state", "note"), str)
_FAULT_KEYS |= {"where": list | tuple, "size": Real, "number": int}
_NUMBERS = {"alpha": float, "x13_seconds": float, "jobs": int, "period": int}
_INPUTS = ("groups", "regressors", "adjusted")
_PATHS = (*_INPUTS, "output", "previous")
_NAMES = (*_PATHS, "scheduler", "sheet", "date_column", "value_column")
_BACKSLASH = "write a path with backslashes in single quotes, such as 'C:\\data'"


def _toml(path: Path) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", decode(path.read_bytes())).rstrip("\x1a\x00")
    text = re.sub(r"(?m)^[\w \xa0-]*=[^\S\n]*", lambda key: key[0].replace("\xa0", " "), text)  # as copied from a page
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()
        hint = "; use straight quotation marks" if re.search("[“”„‘’]", line) else ""
        hint = hint or (f"; {_BACKSLASH}" if "\\" in line else "")
        hint = hint or "; put text in quotation marks" * bool(re.fullmatch(r"[\w-]+ *= *[^\W\d][^\"']*", line))
        raise InputError(f"{line[:80]!r} is not valid TOML: {error}{hint}") from None


def _known(table: dict[str, Any], allowed: set[str]) -> dict[str, Any]:
    keys = {key.lower().replace("-", "_"): value for key, value in table.items()}
    if unknown := sorted(set(keys) - allowed):
        if unknown[0] in _RUN_KEYS:
            raise InputError(f"{unknown[0]} holds for the whole run, so it must stand above the first [series] table")
        if unknown[0] in _SERIES_KEYS:
            raise InputError(f'{unknown[0]} is about one series, so it must stand in a table such as [series."Retail"]')
        near = difflib.get_close_matches(unknown[0], allowed, 1)
        advice = f"did you mean {near[0]!r}?" if near else f"the settings here are {', '.join(sorted(allowed))}"
        raise InputError(f"unknown setting {unknown[0]!r}; {advice}")
    if len(keys) < len(table):
        raise InputError("a setting is given twice, in two spellings")
    return keys


def _typed(keys: dict[str, Any], source: Path) -> dict[str, Any]:
    """A settings file's values as the command line would give them, whether or not they were quoted."""
    typed = dict(keys)
    for key, value in keys.items():
        if key in _NUMBERS:
            typed[key] = _number(key, value)
        elif key in _NAMES:
            if type(value) not in (str, int):
                raise InputError(f"{key} must be text, got {value!r}")
            typed[key] = name = str(value)
            if key in _PATHS and re.search(r"[\x00-\x1f]", name):
                raise InputError(f"{key} holds a control character; {_BACKSLASH}")
            if key in _INPUTS and not Path(name).exists() and (source.parent / name).exists():
                typed[key] = str(source.parent / name)
    return typed


def _number(key: str, value: object) -> float:
    kind = _NUMBERS[key]
    try:
        number = float(str(value).replace(",", "."))
        if kind(number) == number:
            return kind(number)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{key} must be a {'whole ' * (kind is int)}number, got {value!r}")


def _markers(name: str, value: object) -> tuple[str, ...]:
    """Cell contents, as text or numbers, in a list or joined by commas."""
    items = (
        list(value)
        if isinstance(value, list | tuple | set)
        else value.split(",")
        if isinstance(value, str)
        else [value]
    )
    if value is not None and not all(isinstance(item, str | Real) and not isinstance(item, bool) for item in items):
        raise InputError(f"{name} must be a list of cell contents, got {value!r}")
    return () if value is None else words(name, [str(item) for item in items])


def _faults(value: Any) -> tuple[Mapping[str, Any], ...]:
    if not isinstance(value, list | tuple) or not all(isinstance(entry, Mapping) for entry in value):
        raise InputError('each fault needs a table of its own, such as [[series."Retail".faults]]')
    for entry in value:
        for key, given in entry.items():
            choose("each key of a fault", key, *_FAULT_KEYS)
            if not isinstance(given, _FAULT_KEYS[key]) or (key == "where" and set(map(type, given)) - {str}):
                raise InputError(f"the {key} of a fault cannot be {given!r}")
        choose("the state of a fault", entry.get("state"), "accepted", "to fix")
        if not entry.get("code") or not entry.get("note", "").strip():
            raise InputError("a fault needs its code, and a note that says why it is accepted or what is to be fixed")
    return tuple(value)


def _order(value: object) -> tuple[int, int] | Literal["auto"]:
    if value == "auto":
        return "auto"
    parts = [str(part).strip() for part in (value if isinstance(value, list | tuple) else str(value).split(","))]
    if len(parts) == 2 and all(part.isdecimal() for part in parts) and int(parts[0]) <= 12 and int(parts[1]) <= 4:
        return int(parts[0]), int(parts[1])
    raise InputError(f"order must be 'auto' or q,Q with q up to 12 and Q up to 4, got {value!r}")
