"""Parquet, Stata and SAS data sets, read by pandas, and data frames as grids."""

from __future__ import annotations

import io
import itertools
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seasdiag.errors import InputError
from seasdiag.readers.tables.archives import require_unpacked_size
from seasdiag.readers.tables.grid import Grid, require_size
from seasdiag.readers.tables.pandas_dates import plain

_STATA = rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00"
_SAS_DATES = re.compile(r"(DATE|DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?|MONYY|YYMON|[EB]8601DA|IS8601DA)[BCDNPS]?")


def read_dataset(data: bytes, encoding: str | None) -> Grid | None:
    """The table in a Parquet, Stata or SAS file, or None for any other file."""
    for name, signature, reader in _READERS:
        if re.match(signature, data[:64]):
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore")
                    return grid_of(reader(io.BytesIO(data), encoding))
            except InputError:
                raise
            except Exception as error:  # a damaged file can raise almost anything in these libraries
                raise InputError(f"not a readable {name} file ({error or type(error).__name__})") from None
    return None


def is_stata(path: Path) -> bool:
    """X-13 uses the same suffix for its data metafiles."""
    if path.suffix.lower() != ".dta":
        return False
    with path.open("rb") as file:
        return bool(re.match(_STATA, file.read(16)))


def grid_of(frame: pd.DataFrame) -> Grid:
    """The headings and the cells of a frame, without its index."""
    require_size(frame.size)
    cells = np.full(frame.shape, "", dtype=object)
    for position in range(frame.shape[1]):
        known = frame.iloc[:, position].notna().to_numpy()
        column = frame.iloc[known, position]
        if column.dtype == np.float32:  # Stata's default, in which 100.1 is 100.09999847
            column = column.astype(str).astype(float)
        cells[known, position] = column.astype(object)
    return Grid.of([list(map(str, frame.columns)), *cells])


def _parquet(source: io.BytesIO, _: str | None) -> pd.DataFrame:
    try:
        from pyarrow import parquet
    except ImportError:
        raise InputError("Parquet needs pyarrow: install it with pip install 'seasdiag[parquet]'") from None
    about = parquet.read_metadata(source)
    require_size(about.num_rows * about.num_columns)
    require_unpacked_size(sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups)))
    texts = [each.path for each in about.schema if each.physical_type == "BYTE_ARRAY"]  # one copy of each text is kept
    frame = parquet.ParquetFile(source, read_dictionary=texts).read(use_threads=False).to_pandas()
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    for position, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.PeriodDtype):
            own = plain(pd.Index(frame.iloc[:, position]))
            frame.isetitem(position, (own.index if own.true_dates else "FY" + own.index).array)
    return frame


def _stata(source: io.BytesIO, _: str | None) -> pd.DataFrame:
    """A code with a label is read as its label, unless two codes share one."""
    try:
        frame = pd.read_stata(io.BytesIO(source.getvalue()))
    except ValueError:
        frame = pd.read_stata(source, convert_categoricals=False)
    return _with_dates(frame, [])


def _sas(source: io.BytesIO, encoding: str | None) -> pd.DataFrame:
    reader: Any = pd.read_sas(source, format="sas7bdat", encoding=encoding or "infer", iterator=True)
    require_size(reader.row_count * reader.column_count)
    require_unpacked_size(reader.row_count * reader.row_length)
    return _with_dates(reader.read(), reader.column_formats)


def _xport(source: io.BytesIO, encoding: str | None) -> pd.DataFrame:
    if source.getvalue().count(b"HEADER RECORD*******MEMBER") > 1:
        raise InputError("the SAS transport file holds several data sets: write each to a file of its own")
    reader: Any = pd.read_sas(source, format="xport", encoding=encoding or "latin-1", iterator=True)
    frame = reader.read().replace(16.0**-65, 0.0)  # what pandas makes of a zero in IBM's format
    return _with_dates(frame, [field["nform"].decode("latin-1") for field in reader.fields])


def _with_dates(frame: pd.DataFrame, formats: list[str]) -> pd.DataFrame:
    """SAS and Stata count days from 1960. A column holds such days if its format says so, or if it is called date."""
    for name, written in itertools.zip_longest(frame.columns, formats[: frame.shape[1]], fillvalue=""):
        if not pd.api.types.is_numeric_dtype(column := frame[name]):
            continue
        bare = written.upper().rstrip("0123456789. ")
        unformatted = name.lower() == "date" and 9_999 < column.max() < 99_999 and column.mod(10).max() > 4  # not 20104
        if bare == "DATETIME" or _SAS_DATES.fullmatch(bare) or unformatted:
            frame[name] = pd.to_datetime(column // (86_400 if bare == "DATETIME" else 1), unit="D", origin="1960")
    return frame


_READERS: tuple[tuple[str, bytes, Callable[[io.BytesIO, str | None], pd.DataFrame]], ...] = (
    ("Parquet", rb"PAR1\x15", _parquet),
    ("Stata", _STATA, _stata),
    ("SAS", rb"\x00{12}\xc2\xea\x81\x60", _sas),
    ("SAS transport", rb"HEADER RECORD\*+LIBRARY", _xport),
)
