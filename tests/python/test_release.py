"""Programs written against release 0.1.0 keep working, and the files that it wrote keep opening.

tests/data/release-0.1.0 was written by that release, and must never be written again.
"""

import ast
import inspect
import json
import math
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import read_rows

import soundshell as ss

RELEASE = Path(__file__).parents[1] / "data" / "release-0.1.0"
EXPECTED = json.loads((RELEASE / "expected.json").read_text("utf-8"))
NAMES, _, COMMANDS = (RELEASE / "api.txt").read_text("utf-8").partition("# The commands")


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def names():
    scope = {"ss": ss, "np": np}
    exec("\n".join(EXPECTED["setup"]), scope)
    return scope


def assert_holds(found, expected):
    """Numbers hold to 2e-3, and a mapping may have gained keys."""
    if isinstance(found, np.ndarray | np.generic):
        found = found.tolist()
    if isinstance(expected, dict):
        for name, value in expected.items():
            assert_holds(found[name], value)
    elif isinstance(expected, list):
        for one, value in zip(found, expected, strict=True):
            assert_holds(one, value)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=2e-3, abs=0)
    else:
        assert found == expected


def assert_rows_hold(path, released):
    """A row may have gained warnings. Error estimates are not results, and may change."""
    for row, old in zip(read_rows(path), read_rows(released), strict=True):
        assert list(row)[: len(old)] == list(old)
        assert set(old.pop("warnings", "").split()) <= set(row.get("warnings", "").split())
        old.pop("rel_error", None)
        assert_holds(row, old)


@pytest.mark.parametrize("call", EXPECTED["calls"], ids=range(len(EXPECTED["calls"])))
def test_a_call_gives_what_it_gave(call, names):
    assert_holds(eval(call, names), EXPECTED["calls"][call])


@pytest.mark.parametrize("path", EXPECTED["pickles"])
def test_a_pickle_opens_and_pickles_again(path, names):
    loaded = pickle.loads(Path(path).read_bytes())
    for x in (loaded, pickle.loads(pickle.dumps(loaded))):
        for expression, value in EXPECTED["pickles"][path].items():
            assert_holds(eval(expression, names | {"x": x}), value)


@pytest.mark.parametrize("command", EXPECTED["reads"])
def test_a_file_is_read(command, cli):
    assert cli(*command.split(), "-o", "out.csv").returncode == 0
    rows = read_rows(Path("out.csv"))
    for column, values in EXPECTED["reads"][command].items():
        assert_holds([row[column] for row in rows], values)


@pytest.mark.parametrize("path", [path for path in EXPECTED["written"] if path.endswith(".csv")])
def test_a_command_writes_what_it_wrote(path, cli):
    assert cli(*EXPECTED["written"][path].split(), "-o", "out.csv").returncode == 0
    if "fit" in path:  # its residuals are differences, which hold less well
        assert_holds(*([row["value"] for row in read_rows(Path(p))] for p in ("out.csv", path)))
    else:
        assert_rows_hold(Path("out.csv"), Path(path))


@pytest.mark.parametrize("name", EXPECTED["scans"])
def test_a_scan_resumes(name, cli):
    result = cli(*EXPECTED["scans"][name].split(), "--resume")
    assert result.returncode == 0, result.stderr
    whole = f"{name}-unbroken" if name.startswith("killed") else name
    assert_rows_hold(Path(f"scans/{name}.csv"), RELEASE / f"scans/{whole}.csv")
    if Path(f"scans/{whole}.npz").exists():
        with np.load(f"scans/{name}.npz") as found, np.load(RELEASE / f"scans/{whole}.npz") as old:
            for key in set(old.files) - {"format_version", "settings", "rel_error"}:
                assert_holds(found[key], old[key].tolist())


def look_up(dotted):
    """A public name. The field of a class that has no default is None."""
    *owners, last = dotted.split(".")[1:]
    owner = ss
    for name in owners:
        owner = getattr(owner, name)
    if last in getattr(owner, "__dataclass_fields__", ()):
        return None
    return getattr(owner, last)


def assert_takes(function, arguments):
    released = inspect.signature(eval(f"lambda {arguments}: None")).parameters
    now = inspect.signature(function).parameters
    for position, (name, old) in enumerate(released.items()):
        if old.kind == old.POSITIONAL_OR_KEYWORD:
            assert (list(now)[position], now[name].kind) == (name, old.kind)
        if name == "years" and now[name].default is None:
            continue  # each detector's own, which is 3 for those of the release
        if old.default is not old.empty:
            assert now[name].default == old.default or math.isclose(now[name].default, old.default)
    assert all(new.default is not new.empty for name, new in now.items() if name not in released)


def test_every_public_name_remains(names):
    instances = {
        "SampledProfile": names["mine"],
        "ScanResult": ss.scan("inputs/six.csv", progress=False),
    }
    for line in re.findall(r"^soundshell\..*", NAMES, re.MULTILINE):
        dotted, rest = re.match(r"([\w.]+)(.*)", line).groups()
        _, owner, *field = dotted.split(".")
        if field and not rest and owner in instances:
            assert hasattr(instances[owner], field[0]), line
        elif rest.startswith("("):
            assert_takes(look_up(dotted), rest[1:-1])
        elif rest.startswith(" < "):
            assert issubclass(look_up(dotted), eval(rest[3:], {"soundshell": ss})), line
        elif rest.startswith(" = "):
            assert set(ast.literal_eval(rest[3:])) <= set(look_up(dotted)), line
        else:
            look_up(dotted)


def test_every_flag_remains(cli):
    commands = re.findall(r"^\$ soundshell (\w+).*\n((?: {4}.*\n?)+)", COMMANDS, re.MULTILINE)
    assert len(commands) == 7
    for command, lines in commands:
        offered = re.findall(r"(?<![\w-])--?[a-z][\w-]*", cli(command, "--help").stdout)
        assert set(re.findall(r"^ {4}(-\S+)", lines, re.MULTILINE)) <= set(offered), command
