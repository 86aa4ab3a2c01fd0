import csv
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def prepared(command, *, interruptible=False, **limits):
    """The command, with Ctrl-C enabled or with resource limits such as RLIMIT_AS=10**9.

    Use it in place of `preexec_fn`, which runs Python in a fork of this process. That can deadlock
    once JAX or Dask has started threads here.
    """
    steps = ["import os, resource, signal, sys"]
    steps += ["signal.signal(signal.SIGINT, signal.SIG_DFL)"] * interruptible
    steps += [f"resource.setrlimit(resource.{name}, ({n}, {n}))" for name, n in limits.items()]
    steps += ["os.execvp(sys.argv[1], sys.argv[1:])"]
    return [sys.executable, "-IS", "-c", "; ".join(steps), *command]


def read_rows(path):
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    lines = [line for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]
    return [{name: cell(text) for name, text in row.items()} for row in csv.DictReader(lines)]


@pytest.fixture(scope="session")
def reference():
    """The rows of a table in tests/data."""
    return lambda name: read_rows(ROOT / "tests" / "data" / name)


@pytest.fixture(scope="session")
def outside_path():
    """The path of a file of other people's data, which is kept outside the repository."""

    def find(name):
        path = ROOT.parent / "shared" / "outside" / name
        if not path.exists():
            pytest.skip(f"{name} is third-party data and is not in ../shared/outside")
        return path

    return find


@pytest.fixture(scope="session")
def outside(outside_path):
    """The rows of a table of other people's data."""
    return lambda name: read_rows(outside_path(name))


@pytest.fixture
def cli(tmp_path):
    """Runs the command line in an empty directory, tmp_path."""

    def run(*words):
        command = [sys.executable, "-m", "soundshell", *map(str, words)]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert "Traceback" not in result.stderr, result.stderr
        return result

    return run
