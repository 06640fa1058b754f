"""``series.seasdiag.diagnose()`` and ``frame.seasdiag.diagnose()``, registered without importing pandas early."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

import seasdiag


class _Accessor:
    def __init__(self, data: Any) -> None:
        self._data = data

    def diagnose(self, **settings: Any) -> Any:
        """:func:`seasdiag.diagnose` for a Series, :func:`seasdiag.diagnose_many` for a DataFrame."""
        return (seasdiag.diagnose if self._data.ndim == 1 else seasdiag.diagnose_many)(self._data, **settings)

    def compare(self, **settings: Any) -> Any:
        """:func:`seasdiag.compare`."""
        return seasdiag.compare(self._data, **settings)


class _AfterPandas:
    """An import hook that lets pandas load as usual, registers the accessor, and removes itself."""

    busy = False

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "pandas" or self.busy:
            return None
        self.busy = True
        try:
            spec = importlib.util.find_spec(name)
        finally:
            self.busy = False
        if spec and spec.loader:
            loader: Any = spec.loader
            load = loader.exec_module

            def load_and_register(module: ModuleType) -> None:
                del loader.exec_module
                load(module)
                sys.meta_path.remove(self)
                _register(module)

            loader.exec_module = load_and_register
        return spec


def install() -> None:
    if "pandas" in sys.modules:
        _register(sys.modules["pandas"])
    else:
        sys.meta_path.insert(0, _AfterPandas())


def _register(pandas: ModuleType) -> None:
    if not hasattr(pandas.Series, "seasdiag"):
        pandas.api.extensions.register_series_accessor("seasdiag")(_Accessor)
        pandas.api.extensions.register_dataframe_accessor("seasdiag")(_Accessor)
