"""The functions that Python users call."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from seasdiag import stored
from seasdiag.batch.batch import Batch
from seasdiag.batch.engine import log
from seasdiag.batch.previous import Previous
from seasdiag.comparison.comparison import Comparison, compare_series
from seasdiag.diagnosis.result import Diagnosis
from seasdiag.errors import InputError
from seasdiag.readers.attachments import Attached, attach
from seasdiag.readers.objects import from_object, many_from_object
from seasdiag.readers.reading import Reading
from seasdiag.series import Series, Unreadable
from seasdiag.settings import ReadOptions, Settings, pick


def diagnose(
    series: Any,
    *,
    period: int | None = None,
    name: str | None = None,
    previous: str | Path | Batch | None = None,
    **settings: Any,
) -> Diagnosis:
    """Test a pandas Series, an array (with ``period``), a statsmodels decomposition, or a series from :func:`read`.

    ``previous`` and ``settings`` are as for :func:`diagnose_many`. Input that cannot be understood raises InputError.
    A series that cannot be tested gives a result whose ``status`` and ``message`` say so.
    """
    options, chosen, objects = _choices(settings | {"period": period})
    (item,) = _attached([from_object(series, period, name, options)], chosen, options, None, objects).items
    if isinstance(item, Unreadable):
        raise InputError(f"{item.name}: {item.message}")
    return Batch.run([item], chosen, previous=_previous(previous))[0]


def diagnose_many(
    frame: Any,
    executor: Executor | None = None,
    *,
    overrides: Mapping[str, Mapping[str, Any]] | None = None,
    previous: str | Path | Batch | None = None,
    **settings: Any,
) -> Batch:
    """Test a wide or long data frame, a mapping from names to series, or a list of series.

    Any ``concurrent.futures`` executor or a Dask ``Client`` spreads the work; without one it runs here. ``overrides``
    holds settings for single series by name. ``previous`` is an earlier batch, or the folder of an earlier run.
    ``settings`` are the fields of :class:`Settings` and :class:`ReadOptions`; ``adjusted`` and ``regressors`` also take
    pandas objects.
    """
    options, chosen, objects = _choices(settings)
    attached = _attached(many_from_object(frame, options), chosen, options, overrides, objects)
    batch = Batch.run(attached.items, chosen, overrides, executor, previous=_previous(previous))
    _warn(batch.warnings + batch.missing())
    batch.warnings += attached.warnings
    return batch


def compare(frame: Any, groups: Mapping[str, str] | None = None, **settings: Any) -> Comparison:
    """Do these series share one seasonal pattern? With ``groups``, by series name: are some groups more seasonal?"""
    labels = None if groups is None else {str(name): str(group) for name, group in groups.items()}
    options, chosen, objects = _choices(settings)
    attached = _attached(many_from_object(frame, options), chosen, options, None, objects)
    return compare_series(attached.items, chosen, labels)


def read(path: str | Path, **options: Any) -> list[Series | Unreadable]:
    """The series in a file or a folder. ``options`` are the fields of :class:`ReadOptions`.

    Raises InputError if nothing can be read. Files in a folder that cannot be read are logged as warnings.
    """
    reading = Reading(ReadOptions(**options)).add(Path(path))
    if reading.problems and not any(isinstance(item, Series) for item in reading.series):
        raise InputError("; ".join(reading.problems))
    _warn(reading.problems + reading.warnings)
    return _attached(reading.series, Settings(), reading.options, None, {}).items


def _choices(keys: dict[str, Any]) -> tuple[ReadOptions, Settings, dict[str, Any]]:
    """How to read, how to test, and the tables that were given as objects and not as paths."""
    reading, testing = pick(ReadOptions, keys), pick(Settings, keys)
    if unknown := keys.keys() - reading.keys() - testing.keys():
        raise TypeError(f"unknown setting {min(unknown)!r}")
    tables = [key for key in ("adjusted", "regressors") if not isinstance(testing.get(key), str | Path | None)]
    objects = {key: testing.pop(key) for key in tables}
    return ReadOptions(**reading), Settings(**testing), objects


def _attached(
    items: list[Series | Unreadable],
    settings: Settings,
    options: ReadOptions,
    overrides: Mapping[str, Mapping[str, Any]] | None,
    objects: dict[str, Any],
) -> Attached:
    attached = attach(items, settings, options, overrides, **objects)
    _warn(attached.warnings)
    return attached


def _previous(run: str | Path | Batch | None) -> Previous | None:
    if isinstance(run, Batch):
        return run.as_previous()
    return None if run is None else stored.previous_run(Path(run))


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        log.warning("%s", message)
