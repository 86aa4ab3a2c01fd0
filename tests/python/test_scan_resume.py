"""Scans that are interrupted, and scans on Dask. Each must give the bytes of an unbroken run."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import prepared, read_rows

import soundshell as ss
from soundshell._scan.compute import batches
from soundshell._scan.resume import journal

FIXTURE = Path(__file__).parents[1] / "data" / "scan_v1"
ROWS = 200
WORDS = ["scan", "table.csv", "-o", "out.csv", "--spectra", "out.npz", "--points", "2"]
# The command, slowed down so that a signal finds it at work, and saving its state often.
SLOW = """
import sys, time
from soundshell._scan.resume import journal
from soundshell.cli import main
append = journal.Journal.append
journal._SECONDS_BETWEEN_SAVES = 0
journal.Journal.append = lambda *args: (append(*args), time.sleep(0.3))
sys.exit(main())
"""


def scan(**keywords):
    return ss.scan("table.csv", "out.csv", spectra="out.npz", f=[1e-6, 1], **keywords)


def files():
    with np.load("out.npz") as spectra:
        return Path("out.csv").read_bytes(), {name: spectra[name].tolist() for name in spectra}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    """The text of a table, and the files that its scan gives."""
    alphas = [repr(0.01 + i / 1000) if i % 7 else "nan" for i in range(ROWS)]
    text = "alpha,vw,beta/H,T\n" + "".join(f"{alpha},0.9,100,100\n" for alpha in alphas)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("unbroken"))
        Path("table.csv").write_text(text)
        scan(threads=1)
        return text, files()


@pytest.fixture
def expected(unbroken, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("table.csv").write_text(unbroken[0])
    return unbroken[1]


def rows_saved():
    state = Path("out.csv.partial/state.json")
    return sum(json.loads(state.read_text())["counts"].values()) if state.exists() else 0


def after_each_chunk(monkeypatch, action):
    append = journal.Journal.append

    def watched(self, rows, spectra, counts):
        append(self, rows, spectra, counts)
        if counts:
            action()

    monkeypatch.setattr(journal.Journal, "append", watched)


@pytest.fixture
def interrupted(expected, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        after_each_chunk(patch, interrupt)
        scan()
    return expected


def assert_resumes(expected):
    assert not Path("out.csv").exists()
    assert 0 < rows_saved() < ROWS
    assert len(scan(resume=True)) == ROWS
    assert files() == expected
    assert sorted(os.listdir()) == ["out.csv", "out.npz", "table.csv"]  # noqa: PTH208


@pytest.mark.slow
@pytest.mark.parametrize(("sign", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_resume_after_a_signal(expected, sign, status):
    with subprocess.Popen(
        prepared([sys.executable, "-c", SLOW, *WORDS], interruptible=True),
        stderr=subprocess.PIPE,
        text=True,
    ) as run:
        while not rows_saved() and run.poll() is None:
            time.sleep(0.01)
        with pytest.raises(ss.InputError, match="another scan is writing"):
            scan()
        run.send_signal(sign)
        errors = run.communicate()[1]
    assert run.returncode == status
    assert "Traceback" not in errors
    assert ("add --resume" in errors) == (sign == signal.SIGINT)
    assert_resumes(expected)


@pytest.mark.slow
@pytest.mark.parametrize("sign", [signal.SIGTERM, signal.SIGKILL])
def test_a_kill_while_the_spectra_are_written_leaves_nothing_after_a_resume(expected, sign):
    code = f"""
import os
from soundshell._scan.output import spectra as spectra_file
from soundshell.cli import main
spectra_file.RawSpectra.blocks = lambda *_: os.kill(os.getpid(), {int(sign)})
main()
"""
    assert subprocess.run([sys.executable, "-c", code, *WORDS], check=False).returncode == -sign
    assert len(list(Path().glob(".soundshell-*.tmp"))) == 1
    others = Path(".soundshell-0123456789abcdef.tmp")  # as if another command were writing it
    others.touch()
    scan(resume=True)
    assert files() == expected
    assert list(Path().glob(".*")) == [others]


def test_resume_after_a_full_disk(expected):
    limit = len(expected[0]) // 2
    run = subprocess.run(
        prepared([sys.executable, "-B", "-m", "soundshell", *WORDS], RLIMIT_FSIZE=limit),
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 2
    assert "add --resume" in run.stderr and "File too large" in run.stderr
    assert Path("out.csv.partial/rows").stat().st_size == limit
    assert_resumes(expected)


def test_resume_refuses_another_scan_and_loses_nothing(interrupted):
    with pytest.raises(ss.InputError, match=r"years was 3\.0 and is now 4\.0"):
        scan(resume=True, years=4)
    with pytest.raises(ss.InputError, match="spectra_frequencies was 2 from"):
        ss.scan("table.csv", "out.csv", resume=True)
    text = Path("table.csv").read_text()
    Path("table.csv").write_text(text.replace("0.011", "0.012"))
    with pytest.raises(ss.InputError, match="the input table has changed"):
        scan(resume=True)
    Path("table.csv").write_text(text)
    assert_resumes(interrupted)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("rows", b"0.011,", b"0.012,", "not as it was left"),
        ("state.json", b"{", b"", "damaged"),
        ("state.json", b'"format_version": 2', b'"format_version": 3', "format version"),
    ],
)
def test_resume_refuses_damage(interrupted, name, old, new, cause):
    path = Path("out.csv.partial", name)
    path.write_bytes(path.read_bytes().replace(old, new))
    with pytest.raises(ss.InputError, match=cause):
        scan(resume=True)


def test_resume_starts_a_new_scan_and_leaves_a_finished_one(expected):
    counts = scan(resume=True, threads=3).counts
    assert files() == expected
    before = Path("out.csv").stat().st_ino
    assert scan(resume=True).counts == counts
    assert Path("out.csv").stat().st_ino == before
    with pytest.raises(ss.InputError, match="the options have changed"):
        scan(resume=True, g_star=50)


def test_a_table_that_changes_stops_its_scan(expected, monkeypatch):
    after_each_chunk(monkeypatch, lambda: Path("table.csv").write_text("alpha\n1\n"))
    with pytest.raises(ss.InputError, match="changed while it was being scanned"):
        scan()
    assert not Path("out.csv").exists()


def test_files_of_format_version_1(tmp_path, monkeypatch):
    """The fixture is a scan that was stopped after two rows, and the output that it should give."""
    monkeypatch.chdir(shutil.copytree(FIXTURE, tmp_path / "copy"))
    ss.scan("table.csv", "out.csv", resume=True)
    found, expected = read_rows(Path("out.csv")), read_rows(Path("finished.csv"))
    assert found[:2] == expected[:2]
    for row, old in zip(found, expected, strict=True):
        for name, x in old.items():
            assert row[name] == (x if isinstance(x, str) else pytest.approx(x, rel=2e-3, abs=0))
    assert ss.scan("table.csv", "finished.csv", resume=True)["mode"][0] == "detonation"


@pytest.mark.slow
def test_dask_with_a_worker_killed(expected, monkeypatch, cli):
    distributed = pytest.importorskip("distributed")
    # Otherwise the worker's death may cost half a minute of attempts to reach it.
    quick = {"distributed.comm.timeouts.connect": "5s"}
    with (
        pytest.importorskip("dask").config.set(quick),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=50,
        ) as local,
        distributed.Client(local) as client,
    ):
        assert cli(*WORDS, "--scheduler", local.scheduler_address).returncode == 0
        assert files() == expected
        Path("out.csv").unlink()

        processes = client.run(os.getpid)
        killed = []

        def kill_a_worker_that_holds_work():
            holders = [worker for worker, keys in client.has_what().items() if keys]
            if holders and not killed:
                killed.append(holders[0])
                os.kill(processes[holders[0]], signal.SIGKILL)

        monkeypatch.setattr(batches, "_REMOTE_BATCH", (0.5, 64))
        after_each_chunk(monkeypatch, kill_a_worker_that_holds_work)
        scan(client=client)
        assert killed and killed[0] not in client.nthreads()
        assert files() == expected
