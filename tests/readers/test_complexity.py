from pathlib import Path

from radon.complexity import cc_visit

import seasdiag


def test_no_function_that_guesses_tables_or_dates_is_too_tangled():
    files = [path for name in ("readers", "dates") for path in (Path(seasdiag.__file__).parent / name).rglob("*.py")]
    counts = {(path.name, each.name): each.complexity for path in files for each in cc_visit(path.read_text("utf-8"))}
    assert len(counts) > 100 and not {key: count for key, count in counts.items() if count > 25}
