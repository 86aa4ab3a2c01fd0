"""Standard streams that are closed, full or unbuffered. Lost output never ends in status 0."""

import os
import subprocess
import sys

import pytest
from conftest import prepared

SPECTRUM = "spectrum --vw 0.9 --alpha 0.05 --beta-over-h 100 --t-star 100"
SCAN = "scan t.csv --vw 0.9 -o -"
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")  # noqa: PTH110


@pytest.fixture
def shell(tmp_path):
    """Runs Python with these words and redirections, beside a table t.csv."""
    (tmp_path / "t.csv").write_text("label,alpha,beta/H,T\nβ,0.1,100,100\n", "utf-8")

    def run(words, most_bytes=None, **environment):
        command = ["sh", "-c", f'exec "$0" -B {words}', sys.executable]
        return subprocess.run(
            prepared(command, RLIMIT_FSIZE=most_bytes) if most_bytes else command,
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            encoding="utf-8",
            check=False,
        )

    return run


@pytest.mark.parametrize(
    ("words", "unbuffered"), [(f"{SPECTRUM} -o -", "1"), (SPECTRUM, "1"), ("--help", "")]
)
def test_a_short_write_is_an_error(shell, words, unbuffered):
    run = shell(f"-m soundshell {words} > x.csv", most_bytes=100, PYTHONUNBUFFERED=unbuffered)
    assert run.returncode == 2
    assert run.stderr.endswith("cannot write to standard output: File too large\n")


def test_a_short_write_from_python_raises(shell, tmp_path):
    (tmp_path / "x.csv").write_bytes(b" " * 9950)
    code = "import soundshell as ss; ss.scan('t.csv', '-', vw=0.9)"
    size = len(shell(f'-c "{code}"').stdout.encode())
    run = shell(f'-u -c "{code}" >> x.csv', most_bytes=9950 + size - 1)
    assert run.returncode == 1 and "File too large" in run.stderr


@pytest.mark.parametrize("words", [SPECTRUM, f"{SCAN} <&-"])
def test_a_closed_output_is_one_line(shell, words):
    run = shell(f"-m soundshell {words} >&-")
    assert run.returncode == 2 and "Traceback" not in run.stderr
    assert run.stderr.endswith("cannot write to standard output: it is closed\n")


@pytest.mark.parametrize("lost", ["2>&-", pytest.param("2>/dev/full", marks=needs_full_device)])
def test_messages_that_cannot_be_shown_leave_the_table_alone(shell, lost):
    run = shell(f"-m soundshell {SCAN} {lost}", PYTHONIOENCODING="ascii")
    lines = run.stdout.splitlines()
    assert run.returncode == 0 and lines[0] == "# format = soundshell-scan"
    assert [line.partition(",")[0] for line in lines if line[0] != "#"] == ["label", "β"]


def test_a_reader_that_has_gone_is_no_error_message(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        command = [sys.executable, "-m", "soundshell", *SPECTRUM.split()]
        run = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE, check=False)
    assert (run.returncode, run.stderr) == (141, b"")
