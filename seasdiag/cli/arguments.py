"""Arguments in, exit status out. The scientific stack is imported only once there is work to do."""

import importlib
import logging
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from threadpoolctl import threadpool_limits

from seasdiag.cli.streams import tolerant
from seasdiag.errors import INTERRUPTED, InputError, X13Error, start_raising_interrupts
from seasdiag.settings import Config
from seasdiag.version import __version__

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def _option(panel: str, metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


_TEST, _RUN, _READ = "What to test", "The run and its output", "Only where a file is ambiguous"
Inputs = Annotated[
    list[Path], typer.Argument(metavar="INPUT...", help="Tables, workbooks, X-13 output or specs, or folders of them.")
]
Output = Annotated[Path | None, _option(_RUN, "DIR", "Where to write (default: reports).", "--output", "-o")]
Configs = Annotated[list[Path] | None, _option(_RUN, "FILE", "TOML settings or decisions. May be repeated.")]
Kind = Annotated[str | None, _option(_TEST, "KIND", "raw (default for tables), si (default for .d8) or adjusted.")]
Detrend = Annotated[
    str | None, _option(_TEST, "METHOD", "x13 (default), stl, difference or none. With --kind si: what did it.")
]
Mode = Annotated[str | None, _option(_TEST, "MODE", "additive, multiplicative or auto (multiplicative if positive).")]
Period = Annotated[int | None, _option(_TEST, "N", "Seasons in a cycle, if the dates do not say.")]
Span = Annotated[str | None, _option(_TEST, "START:END", "Such as 2010-01:2019-12, or 2015: for no end.")]
Alpha = Annotated[float | None, _option(_TEST, "LEVEL", "The level of the verdict (default: 0.01).")]
CalendarEffects = Annotated[
    str | None, _option(_TEST, "auto|stock|none", "The calendar effects to look for: of flows (default), or of stocks.")
]
Country = Annotated[str | None, _option(_TEST, "CODE", "Whose holidays to allow for, such as TR or DE-BY.")]
Pair = Annotated[str | None, _option(_TEST, "RAW=ADJUSTED", "Names that pair up in one input, such as '*=*_SA'.")]
Regressors = Annotated[Path | None, _option(_TEST, "FILE", "A dated table of your own calendar regressors.")]
Sheet = Annotated[str | None, _option(_READ, "NAME", "The one sheet to read.")]
Layout = Annotated[str | None, _option(_READ, "LAYOUT", "wide, long or transposed.")]
DateColumn = Annotated[str | None, _option(_READ, "NAME", "The column of dates.")]
ValueColumn = Annotated[str | None, _option(_READ, "NAME", "The values of a long table.")]
NameColumns = Annotated[str | None, _option(_READ, "NAME,...", "The columns that name a series in a long table.")]
Encoding = Annotated[str | None, _option(_READ, "NAME", "Such as cp1250.")]
Decimal = Annotated[str | None, _option(_READ, ".|,", "The decimal mark.")]
DateOrder = Annotated[str | None, _option(_READ, "dmy|mdy", "How to read 01/02/2020.")]
FiscalYear = Annotated[
    str | None, _option(_READ, "starts|ends", "Which calendar year names a fiscal year (default: starts).")
]
Missing = Annotated[list[str] | None, _option(_READ, "TEXT,...", "Cell contents that mean a gap, such as -9999.")]
Zero = Annotated[list[str] | None, _option(_READ, "TEXT,...", "Cell contents that mean zero, such as -.")]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"seasdiag {__version__}")
        raise typer.Exit


@app.callback()
def _root(version: Annotated[bool, typer.Option("--version", callback=_show_version, is_eager=True)] = False) -> None:
    """Is this series seasonal? A test whose false-alarm rate is what it says, set beside X-11's F >= 7."""


@app.command()
def run(
    inputs: Inputs,
    output: Output = None,
    kind: Kind = None,
    detrend: Detrend = None,
    mode: Mode = None,
    period: Period = None,
    span: Span = None,
    alpha: Alpha = None,
    calendar: CalendarEffects = None,
    country: Country = None,
    regressors: Regressors = None,
    adjusted: Annotated[Path | None, _option(_TEST, "FILE", "The published adjusted series, by name.")] = None,
    pair: Pair = None,
    remedies: Annotated[
        bool | None, _option(_RUN, "", "Try changes to the X-13 spec of each faulty adjustment.", "--remedies")
    ] = None,
    order: Annotated[str | None, _option(_TEST, "q,Q|auto", "The modified F's error model (default: 1,1).")] = None,
    estimator: Annotated[str | None, _option(_TEST, "reml|ml", "How to fit it (default: reml).")] = None,
    config: Configs = None,
    pages: Annotated[str | None, _option(_RUN, "WHICH", "all (default), queue, review or none.")] = None,
    previous: Annotated[Path | None, _option(_RUN, "DIR", "Mark the verdicts that changed since that run.")] = None,
    fail_on: Annotated[
        str | None,
        _option(_RUN, "REASON,...", "Exit 1 on queue, review, their codes, untestable, error or changed."),
    ] = None,
    jobs: Annotated[int | None, _option(_RUN, "N", "Worker processes (default: all cores).")] = None,
    scheduler: Annotated[str | None, _option(_RUN, "ADDRESS", "Run on this Dask cluster.")] = None,
    x13_seconds: Annotated[float | None, _option(_RUN, "N", "The time limit for X-13 (default: 60).")] = None,
    sheet: Sheet = None,
    layout: Layout = None,
    date_column: DateColumn = None,
    value_column: ValueColumn = None,
    name_columns: NameColumns = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    fiscal_year: FiscalYear = None,
    missing: Missing = None,
    zero: Zero = None,
) -> None:
    """Diagnose every series. Exits 0 when finished, 1 on a --fail-on condition, 2 on bad usage or input."""
    _execute("run", locals())


@app.command()
def compare(
    inputs: Inputs,
    output: Output = None,
    groups: Annotated[Path | None, _option(_TEST, "FILE", "A table of series and their groups.")] = None,
    kind: Kind = None,
    detrend: Detrend = None,
    mode: Mode = None,
    period: Period = None,
    span: Span = None,
    alpha: Alpha = None,
    calendar: CalendarEffects = None,
    country: Country = None,
    regressors: Regressors = None,
    config: Configs = None,
    sheet: Sheet = None,
    layout: Layout = None,
    date_column: DateColumn = None,
    value_column: ValueColumn = None,
    name_columns: NameColumns = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    fiscal_year: FiscalYear = None,
    missing: Missing = None,
    zero: Zero = None,
) -> None:
    """Do these series share one seasonal pattern, and which form families?"""
    _execute("compare", locals())


@app.command()
def inspect(
    inputs: Inputs,
    period: Period = None,
    span: Span = None,
    pair: Pair = None,
    config: Configs = None,
    sheet: Sheet = None,
    layout: Layout = None,
    date_column: DateColumn = None,
    value_column: ValueColumn = None,
    name_columns: NameColumns = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    fiscal_year: FiscalYear = None,
    missing: Missing = None,
    zero: Zero = None,
) -> None:
    """List what would be read, without testing or writing anything."""
    _execute("inspect", locals())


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
