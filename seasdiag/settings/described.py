"""The settings in words, for docstrings and for the command line's help."""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from seasdiag.settings.keywords import declared
from seasdiag.settings.values import DEFAULTS

F = TypeVar("F", bound=Callable[..., Any])

_TYPES = {Path: "path or table", list[str]: "list of str"}


def help_text(name: str) -> str:
    """What a setting means, with its default if that is a plain value."""
    default, text = DEFAULTS.get(name), declared()[name].option.help
    if not default:
        return text
    shown = ",".join(map(str, default)) if isinstance(default, tuple) else default
    return f"{text} The default is {f'{shown:g}' if isinstance(shown, float) else shown}."


def with_keywords(group: Any) -> Callable[[F], F]:
    """Describe a group of keywords at ``{keywords}`` in a docstring, and add them to a function's signature.

    Type checkers and editors read the group itself. The signature is for ``help`` and for notebooks.
    """

    def decorate(function: F) -> F:
        entries = "\n".join(_entry(name) for name in declared(group))
        function.__doc__ = inspect.cleandoc(function.__doc__ or "").replace("{keywords}", entries)
        signature = inspect.signature(function)
        *own, last = signature.parameters.values()
        if last.kind is last.VAR_KEYWORD:
            added = [inspect.Parameter(name, last.KEYWORD_ONLY, default=DEFAULTS[name]) for name in declared(group)]
            function.__signature__ = signature.replace(parameters=[*own, *added, last])  # type: ignore[attr-defined]
        return function

    return decorate


def _entry(name: str) -> str:
    option, choices, _ = declared()[name]
    kind = f"{{{', '.join(map(repr, choices))}}}" if choices else _TYPES.get(option.parse, option.parse.__name__)
    kind = {"TABLE": "dict", "TABLES": "list of dict", "NAME,...": "list of str"}.get(option.metavar, kind)
    text = help_text(name).replace("'*=*_SA'", "``*=*_SA``")
    return f"{name} : {kind}, optional\n" + textwrap.indent(textwrap.fill(text, 100), "    ")
