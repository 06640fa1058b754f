"""What was released keeps working. New optional arguments, members, flags and trailing columns may be added."""

import importlib
import json
import pkgutil
from pathlib import Path

import interface
import pytest

PINS = {path.stem: json.loads(path.read_text("utf-8")) for path in Path(__file__).parent.glob("stored/interface-*")}
NAMES = [(pin, name) for pin in sorted(PINS) for name in PINS[pin] if name.startswith("seasdiag.")]


def positional(arguments):
    return [name for name, kind, _ in arguments if kind.startswith("POSITIONAL")]


def assert_accepts_old_calls(old, new):
    assert positional(new)[: len(positional(old))] == positional(old)
    now = {name: (kind, default) for name, kind, default in new}
    for name, kind, default in old:
        assert now[name][0] in (kind, "POSITIONAL_OR_KEYWORD")
        assert default is None or now[name][1] == default
        del now[name]
    assert all(default is not None or kind.startswith("VAR") for kind, default in now.values())


@pytest.mark.parametrize(("pin", "name"), NAMES)
def test_a_released_name_imports_from_its_module_and_takes_the_same_arguments(pin, name):
    old, thing = PINS[pin][name], pkgutil.resolve_name(name)
    assert getattr(importlib.import_module(old["module"]), name.rpartition(".")[2]) is thing
    new = interface.describe(thing)
    assert_accepts_old_calls(old["arguments"], new["arguments"])
    assert old["members"].keys() <= new["members"].keys()
    for member, arguments in old["members"].items():
        if arguments is not None:
            assert_accepts_old_calls(arguments, new["members"][member])


@pytest.mark.parametrize("pin", sorted(PINS))
def test_the_released_flags_remain(pin):
    flags = interface.flags()
    for command, old in PINS[pin]["flags"].items():
        assert set(old) <= set(flags[command])


@pytest.mark.parametrize("pin", sorted(PINS))
def test_the_released_columns_come_first_and_in_order(pin):
    assert interface.columns()[: len(PINS[pin]["columns"])] == PINS[pin]["columns"]
