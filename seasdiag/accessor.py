"""``series.seasdiag.diagnose()`` and ``frame.seasdiag.diagnose()``. The statistics are imported on first use."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from seasdiag.settings.keywords import BatchKeywords


@pd.api.extensions.register_series_accessor("seasdiag")
@pd.api.extensions.register_dataframe_accessor("seasdiag")
class Accessor:
    def __init__(self, data: pd.Series | pd.DataFrame) -> None:
        self._data = data

    def diagnose(self, **settings: Any) -> Any:
        """:func:`seasdiag.diagnose` for a Series, :func:`seasdiag.diagnose_many` for a DataFrame."""
        from seasdiag import api

        return (api.diagnose if self._data.ndim == 1 else api.diagnose_many)(self._data, **settings)

    def compare(self, groups: Mapping[str, str] | None = None, **settings: Unpack[BatchKeywords]) -> Any:
        """:func:`seasdiag.compare`."""
        from seasdiag import api

        return api.compare(self._data, groups, **settings)
