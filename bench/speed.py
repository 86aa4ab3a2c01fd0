"""The time of a spectrum with 200 frequencies, from Python on one core, beside release 0.1.0.

    python bench/speed.py [TABLE]

`make bench` builds that release into build/baseline. It runs in a second process, turn by turn with
this one, so that both meet the same machine. Times are CPU times. A shared machine changes its
pace within seconds, so the gain is taken turn by turn.

TABLE is a CSV of real transitions with the columns v_w, alpha, beta_over_H, T_star_GeV and g_star,
as PTPlot's benchmark points merged into one file. Without one, a seeded likeness stands in.
"""

import csv
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import soundshell as ss

Point = dict[str, Any]
Timer = Callable[[Sequence[Point]], list[float]]

BASELINE = Path(os.environ.get("BASELINE", Path(__file__).parents[1] / "build" / "baseline"))
TURN = 100  # points; the first few after a pause are slow
ROUNDS = 5
FREQUENCIES = np.geomspace(1e-5, 1, 200)
USUAL_TABLE = Path(__file__).parents[2] / "shared" / "outside" / "ptplot_benchmarks.csv"
COLUMNS = {
    "vw": "v_w",
    "alpha": "alpha",
    "beta_over_h": "beta_over_H",
    "t_star": "T_star_GeV",
    "g_star": "g_star",
}


def real_points(table: Path) -> list[Point]:
    with table.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [{name: float(row[column]) for name, column in COLUMNS.items()} for row in rows]


def seeded_points(count: int, low: float, high: float, strongest: float) -> list[Point]:
    """Wall speeds even from low to high, and alpha and beta/H even in their logarithms."""
    random = np.random.default_rng(0)
    return [
        {
            "vw": random.uniform(low, high),
            "alpha": np.exp(random.uniform(np.log(1e-3), np.log(strongest))),
            "beta_over_h": 10 ** random.uniform(1, 4),
            "t_star": 100.0,
        }
        for _ in range(count)
    ]


def slow_walls(count: int) -> list[Point]:
    points = seeded_points(count, 0.05, 0.8, 0.3)
    return [p for p in points if ss.profile(vw=p["vw"], alpha=p["alpha"]).mode != "detonation"]


def times(points: Sequence[Point]) -> list[float]:
    """The milliseconds of each point that has a solution."""
    found = []
    for point in points:
        start = time.thread_time()
        with suppress(ss.NoSolutionError):
            ss.spectrum(**point)(FREQUENCIES)
            found.append((time.thread_time() - start) * 1e3)
    return found


def shared_rows(points: Sequence[Point]) -> list[float]:
    """The milliseconds a point of `spectra` and of `scan`, which both find the peak and the SNR."""
    columns = {name: [point[name] for point in points] for name in points[0]}
    with TemporaryDirectory() as directory:
        table = Path(directory) / "table.csv"
        numbers = {name: values for name, values in columns.items() if name != "model"}
        np.savetxt(
            table, np.transpose(list(numbers.values())), delimiter=",", header=",".join(numbers)
        )
        model = {name: points[0][name] for name in columns.keys() - numbers.keys()}
        clock = [time.process_time()]
        ss.spectra(**numbers, **model, f=FREQUENCIES, threads=1)
        clock.append(time.process_time())
        ss.scan(table, table.with_stem("out"), **model, threads=1, progress=False)
        clock.append(time.process_time())
    return list(np.diff(clock) * 1e3 / len(points))


class Release:
    """The functions of this file that take points, in the release."""

    def __init__(self) -> None:
        if not (BASELINE / "soundshell").is_dir():
            sys.exit(f"{BASELINE} does not hold release 0.1.0: `make bench` builds it")
        self.process = subprocess.Popen(
            [sys.executable, __file__, "--serve"],
            env=os.environ | {"PYTHONPATH": str(BASELINE)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __call__(self, points: Sequence[Point], timer: Timer = times) -> list[float]:
        print(json.dumps([timer.__name__, points]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def serve() -> None:
    assert ss.__version__ == "0.1.0"
    for line in sys.stdin:
        name, points = json.loads(line)
        print(json.dumps(globals()[name](points)), flush=True)


def report(name: str, turns: Sequence[tuple[float, float]]) -> None:
    """The medians of both times, and of their ratio within a turn."""
    then, now = np.transpose(turns)
    print(
        f"{name:<48}" + "".join(f"{np.median(x):9.3g}" for x in (then, now, then / now)), flush=True
    )


def compare(name: str, release: Release, points: Sequence[Point], **options: Any) -> None:
    """Each turn counts with the median of its points. Only this version gets the options."""
    size = min(TURN, len(points) // ROUNDS)
    parts = [points[start : start + size] for start in range(0, len(points) - size + 1, size)]
    ours = [[point | options for point in part] for part in parts]
    report(
        name,
        [(np.median(release(a)), np.median(times(b))) for a, b in zip(parts, ours, strict=True)],
    )


def compare_rates(release: Release, **options: Any) -> None:
    """Means over 1,000 rates and temperatures of one bubble, with the making of the bubble.

    Each is the median of a few rounds, the first of which also pays for the imports. The tables
    hold the points five times, since opening one takes as long as a hundred rows.
    """
    random = np.random.default_rng(0)
    epochs = [
        {"beta_over_h": 10 ** random.uniform(1, 4), "t_star": 10 ** random.uniform(1, 3)}
        for _ in range(1000)
    ]
    fluid = {"vw": 0.95, "alpha": 0.1}
    points = [fluid | epoch for epoch in epochs]
    then, now = [], []
    for _ in range(ROUNDS):
        then.append([np.mean(release(points[:200])), *release(points[:200], shared_rows)])
        start = time.thread_time()
        bubble = ss.Bubble(**fluid, **options)
        for epoch in epochs:
            bubble.spectrum(**epoch)(FREQUENCIES)
        each = (time.thread_time() - start) * 1e3 / len(epochs)
        now.append([each, *shared_rows([point | options for point in points * 5])])
    names = ("Bubble.spectrum", "spectra of one bubble", "scan of one bubble")
    for name, turns in zip(names, np.transpose([then, now]), strict=True):
        report(", ".join([name, *options.values()]), turns)


def report_stages(points: Sequence[Point]) -> None:
    """The forced and free calls solve for the profile too, so its time is taken from theirs."""
    stages = (ss.profile, partial(ss.forced, 1), partial(ss.free, 1, r_star=0.03))
    rows = []
    for point in points:
        clock = [time.thread_time()]
        with suppress(ss.NoSolutionError):
            for stage in stages:
                stage(vw=point["vw"], alpha=point["alpha"])
                clock.append(time.thread_time())
            rows.append(np.diff(clock) * 1e3)
    profile, forced, free = np.median(rows, axis=0)
    parts = np.array([profile, forced - profile, free - profile])
    print("profile {:.0%}, forced {:.0%}, free {:.0%}".format(*parts / parts.sum()))


def main(table: Path) -> None:
    if table.exists():
        name, points = table.name, real_points(table)
    else:
        name, points = "seeded fast walls (no table)", seeded_points(1000, 0.9, 1, 3)
    release = Release()
    print(f"{'':<48}{'0.1.0/ms':>9}{'now/ms':>9}{'gain':>9}")
    compare(name, release, points)
    compare("deflagrations and hybrids", release, slow_walls(1500))
    speeds = np.random.default_rng(0).uniform(0.3, 1 / 3, len(points[::10]))
    varied = [point | {"cs2_brk": cs2} for point, cs2 in zip(points[::10], speeds, strict=True)]
    compare("a new sound speed at each point", release, varied)
    compare_rates(release)
    compare_rates(release, model="calibrated")
    at_once = [point | {"nucleation": "simultaneous"} for point in points[::40]]
    compare("simultaneous nucleation", release, at_once)
    print("Beside the default of 0.1.0:")
    compare("model = calibrated", release, points[::10], model="calibrated")
    slow = [point | {"beta_over_h": 5} for point in points[::100]]
    for model in ("shells", "calibrated"):
        compare(f"expansion at beta/H = 5, {model}", release, slow, expansion=True, model=model)
    for rtol in (1e-2, 1e-4, 1e-5, 1e-6):
        compare(f"rtol = {rtol:g}", release, points[::40], rtol=rtol)
    report_stages(points[::10])


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    else:
        main(Path(sys.argv[1]) if len(sys.argv) > 1 else USUAL_TABLE)
