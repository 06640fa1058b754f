"""Arguments in, exit status out. The scientific stack is imported only once there is work to do."""

import importlib
import logging
import os
import signal
import sys
from collections.abc import Collection
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer
from threadpoolctl import threadpool_limits

from seasdiag.cli.streams import tolerant
from seasdiag.errors import INTERRUPTED, InputError, X13Error, start_raising_interrupts
from seasdiag.settings import Config, keywords
from seasdiag.settings.described import help_text
from seasdiag.settings.keywords import declared
from seasdiag.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


_PANELS = {
    "What to test": [
        *declared(keywords.TestKeywords, keywords.PeriodKeyword),
        "adjusted",
        "pair",
        "groups",
        "order",
        "estimator",
    ],
    "Only where a file is ambiguous": list(declared(keywords.FileKeywords)),
}
_READING = declared(keywords.PeriodKeyword, keywords.FileKeywords)
_COMMANDS = {
    "run": (
        "Diagnose every series. Exits 0 when finished, 1 on a --fail-on condition, 2 on bad usage or input.",
        declared(keywords.TestKeywords, keywords.DiagnosisKeywords, keywords.RunKeywords).keys() - {"groups"},
    ),
    "compare": (
        "Do these series share one seasonal pattern, and which form families?",
        {*declared(keywords.TestKeywords), "groups", "output"},
    ),
    "inspect": ("List what would be read, without testing or writing anything.", {"span"}),
}
"""Each command's help, and the settings that it takes beyond those for reading."""

Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT...", help="Tables, workbooks, X-13 output or specs, or folders of them.")
]


def _option(name: str, parse: Any, metavar: str, text: str) -> Parameter:
    panel = next((title for title, names in _PANELS.items() if name in names), "The run and its output")
    flags = [f"--{name.replace('_', '-')}", *["-o"] * (name == "output")]
    option = typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[parse | None, option])


def _add_command(command: str, text: str, names: Collection[str]) -> None:
    def call(**arguments: Any) -> None:
        _execute(command, arguments)

    taken = {name: each for name, each in declared().items() if name in names or name in _READING}
    parameters = [
        Parameter("inputs", Parameter.POSITIONAL_OR_KEYWORD, annotation=Inputs),
        *(_option(name, each.option.parse, each.values, help_text(name)) for name, each in taken.items()),
        _option("config", list[Path], "FILE", "A TOML file of settings or decisions. It may be repeated."),
    ]
    call.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    app.command(command, help=text)(call)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seasdiag {__version__}")
        raise typer.Exit


@app.callback()
def _root(version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    """Is this series seasonal? A test whose false-alarm rate is what it says, set beside X-11's F >= 7."""


for _command, (_text, _names) in _COMMANDS.items():
    _add_command(_command, _text, _names)


def _execute(command: str, arguments: dict[str, Any]) -> None:
    logging.basicConfig(format="seasdiag: %(message)s")
    try:
        config = Config.load(arguments.pop("config") or [])
        for key in ("missing", "zero"):  # each may be repeated
            arguments[key] = ",".join(arguments[key]) if arguments[key] else None
        config.run |= {key: value for key, value in arguments.items() if value is not None}
        module = importlib.import_module(f"seasdiag.cli.{command}")
        start_raising_interrupts()
        status = module.execute(config)
    except (InputError, X13Error, OSError) as error:
        print(f"seasdiag: error: {error}", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        print(INTERRUPTED, file=sys.stderr)
        status = 130
    except Exception:  # Python's own status would be 1, which a job would take for a --fail-on condition
        logging.exception("internal error")
        status = 2
    raise typer.Exit(status)


def main() -> None:
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    threadpool_limits(1)  # numpy is already loaded, with pandas
    sys.stdout, sys.stderr = tolerant(sys.stdout), tolerant(sys.stderr)
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    app(prog_name="seasdiag")
