"""Checkpoints, MPI and Dask, each of which must give the result of one unbroken process."""

import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

import soundshell as ss
from soundshell._simulation.fluid.checkpoint import Checkpoint

INPUTS = {"vw": 0.6, "alpha": 0.3, "grid": 32, "box": 10, "t_end": 4, "runs": 2}
COMMAND = [sys.executable, "-m", "soundshell", "simulate-fluid", "--quiet", "--threads=1"]
COMMAND += [f"--{name.replace('_', '-')}={value}" for name, value in INPUTS.items()]


@pytest.fixture(scope="module")
def unbroken():
    return vars(ss.simulate_fluid(**INPUTS, threads=1))


@pytest.fixture
def mpirun():
    pytest.importorskip("mpi4py")
    if shutil.which("mpirun") is None:
        pytest.skip("there is no mpirun")
    # Open MPI's settings for a container with few cores; other libraries ignore them.
    settings = ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"]
    settings += ["OMPI_MCA_rmaps_base_oversubscribe", "OMPI_MCA_mpi_yield_when_idle"]
    return ["env", *(f"{name}=1" for name in settings), "mpirun", "-n", "3"]


def stop_after(monkeypatch, saves):
    save = Checkpoint.save_if_due
    calls = iter(range(saves - 1))

    def save_and_stop(*arguments):
        save(*arguments)
        if next(calls, None) is None:
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "save_if_due", save_and_stop)


@pytest.fixture
def interrupted(tmp_path, monkeypatch):
    """A checkpoint in the middle of the first box."""
    with monkeypatch.context() as patch:
        stop_after(patch, 8)
        with pytest.raises(KeyboardInterrupt):
            ss.simulate_fluid(**INPUTS, checkpoint=tmp_path / "kept", checkpoint_seconds=0)
    return tmp_path / "kept"


def test_a_run_killed_outright_resumes_to_the_same_bits(tmp_path, unbroken):
    kept = tmp_path / "kept"
    with subprocess.Popen([*COMMAND, f"--checkpoint={kept}", "--checkpoint-seconds=0"]) as process:
        while not list(kept.glob("state-1-*")):
            assert process.poll() is None
            time.sleep(0.002)
        process.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(ss.InputError, match="another simulation"):
                ss.simulate_fluid(**INPUTS, checkpoint=kept)
        finally:
            process.kill()
    assert not (kept / "run-1.npz").exists()
    np.testing.assert_equal(vars(ss.simulate_fluid(**INPUTS, checkpoint=kept)), unbroken)
    assert sorted(os.listdir(kept)) == ["inputs.json", "lock", "run-0.npz", "run-1.npz"]  # noqa: PTH208


def test_a_resumed_run_goes_on_from_its_state(interrupted, monkeypatch):
    def step():
        (state,) = interrupted.glob("state-*")
        return int(state.name.split("-")[2])

    before = step()
    stop_after(monkeypatch, 1)
    with pytest.raises(KeyboardInterrupt):
        ss.simulate_fluid(**INPUTS, checkpoint=interrupted, checkpoint_seconds=0)
    assert step() == before * 9 / 8


def test_a_checkpoint_of_other_inputs_or_a_damaged_one_is_refused_and_kept(interrupted):
    with pytest.raises(ss.InputError, match="belongs to seed = 0"):
        ss.simulate_fluid(**INPUTS, seed=1, checkpoint=interrupted)
    with pytest.raises(ss.InputError, match="holds other files"):
        ss.simulate_fluid(**INPUTS, checkpoint=interrupted.parent)
    (state,) = interrupted.glob("state-*")
    whole = state.read_bytes()
    for damaged in whole[:-9], whole[:9999] + bytes([whole[9999] ^ 1]) + whole[10000:]:
        state.write_bytes(damaged)
        with pytest.raises(ss.InputError, match="damaged"):
            ss.simulate_fluid(**INPUTS, checkpoint=interrupted)
        assert state.read_bytes() == damaged


def test_more_runs_may_follow_the_finished_ones(tmp_path, unbroken):
    ss.simulate_fluid(**INPUTS | {"runs": 1}, checkpoint=tmp_path)
    written = (tmp_path / "run-0.npz").stat().st_ino
    np.testing.assert_equal(vars(ss.simulate_fluid(**INPUTS, checkpoint=tmp_path)), unbroken)
    assert (tmp_path / "run-0.npz").stat().st_ino == written


# The ranks stop midway and resume, though one has a newer state. Then they run the command.
KILLED_BETWEEN_RANKS = """
import sys
from pathlib import Path
from mpi4py import MPI
import soundshell as ss
from soundshell._simulation.fluid.checkpoint import Checkpoint

inputs = dict({inputs}, threads=1, comm=MPI.COMM_WORLD, checkpoint="kept")
save = Checkpoint.save_if_due
def die(self, index, box):
    if 2 * box.steps_done > box.steps:
        save(self, index, box)
        raise KeyboardInterrupt
Checkpoint.save_if_due = die
try:
    ss.simulate_fluid(**inputs, checkpoint_seconds=0)
except KeyboardInterrupt:
    Checkpoint.save_if_due = save
if MPI.COMM_WORLD.rank == 1:
    Path("kept/state-0-99999-1-of-3.bin").write_bytes(b"a later state, which no other rank has")
ss.simulate_fluid(**inputs).save(f"rank-{{MPI.COMM_WORLD.rank}}.npz")
try:
    ss.simulate_fluid(**inputs, seed=MPI.COMM_WORLD.rank)
    sys.exit("different inputs were not refused")
except ss.InputError:
    pass

from soundshell.cli import main
sys.exit(main({words}))
"""


def test_three_real_ranks_resume_and_give_the_bits_of_one_process(mpirun, tmp_path, unbroken):
    words = [*COMMAND[3:], "--mpi", "-o", "command.npz"]
    script = KILLED_BETWEEN_RANKS.format(inputs=INPUTS, words=words)
    done = subprocess.run(
        [*mpirun, sys.executable, "-c", script],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("kinetic energy") == 1
    for name in "rank-0", "rank-2", "command":
        np.testing.assert_equal(vars(ss.FluidSimulation.load(tmp_path / f"{name}.npz")), unbroken)


def test_dask_workers_take_the_runs(tmp_path, unbroken):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, n_workers=2, dashboard_address=None) as client:
        result = ss.simulate_fluid(**INPUTS, client=client, checkpoint=tmp_path)
        assert sum(w.state.executed_count for w in client.cluster.workers.values()) == 2
        with pytest.raises(ss.ConvergenceError, match="unstable"):
            ss.simulate_fluid(**INPUTS, client=client, courant=4, interval=3)
    np.testing.assert_equal(vars(result), unbroken)
    assert (tmp_path / "run-1.npz").exists()
