"""Settings files, in TOML, and the settings of single series."""

from __future__ import annotations

import difflib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from seasdiag.encoding import decode
from seasdiag.errors import InputError
from seasdiag.settings.keywords import DecisionKeywords, SeriesKeywords, declared
from seasdiag.settings.values import ReadOptions, Settings, pick

DECISION_KEYS = tuple(declared(DecisionKeywords))
"""The settings of a series that the review page writes."""

_SERIES_KEYS = set(declared(SeriesKeywords))
_RUN_KEYS = set(declared()) - set(DECISION_KEYS)
_NUMBERS = {name: each.option.parse for name, each in declared().items() if each.option.parse in (int, float)}
_PATHS = tuple(name for name, each in declared().items() if each.option.parse is Path)
_INPUTS = tuple(name for name in _PATHS if declared()[name].option.metavar == "FILE")
_NAMES = (*_PATHS, "scheduler", "sheet", "date_column", "value_column")
_BACKSLASH = "write a path with backslashes in single quotes, such as 'C:\\data'"


@dataclass
class Config:
    """The keys of one or more settings files: for the whole run, and for single series."""

    run: dict[str, Any] = field(default_factory=dict)
    series: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def load(cls, paths: Iterable[Path]) -> Config:
        """Later files win, key by key. Their rulings on faults are added to the earlier ones."""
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
                    known = config.series.get(name, {})
                    if "faults" in known and isinstance(keys.get("faults"), list):
                        keys["faults"] = [
                            *(each for each in known["faults"] if each not in keys["faults"]),
                            *keys["faults"],
                        ]
                    config.series[name] = known | keys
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
