"""Times a spectrum at 200 frequencies, from Python on one core, in this version and in a release.

    python bench/speed.py [TABLE]

`make bench` builds release 0.2.1 into build/baseline; the variable BASELINE can name another
folder. The release runs in a second process. The speed of a shared machine changes within seconds,
so the two versions alternate on small batches of points, and are compared batch by batch. All
times are CPU times.

TABLE is a CSV file of real transitions, such as PTPlot's benchmark points, with the columns v_w,
alpha, beta_over_H, T_star_GeV and g_star. Without it, similar random points are used.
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

RELEASE = "0.2.1"
BASELINE = Path(os.environ.get("BASELINE", Path(__file__).parents[1] / "build" / "baseline"))
BATCH = 100  # points; the first few after a pause are slow, so a batch must not be too small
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
    """Random points, uniform in vw from `low` to `high`, and in ln alpha and ln(beta/H)."""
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


def all_modes(count: int) -> list[Point]:
    """Deflagrations, hybrids and detonations, with beta/H from 3 to 1000."""
    rates = np.exp(np.random.default_rng(1).uniform(np.log(3), np.log(1000), count))
    points = seeded_points(count, 0.1, 1, 0.3)
    return [point | {"beta_over_h": rate} for point, rate in zip(points, rates, strict=True)]


def from_table(beta_over_h: float, **point: Any) -> ss.Spectrum:
    """A spectrum from a new action table of 100 rows, which has about this rate at T = 100 GeV."""
    temperature = np.linspace(100 - 3000 / beta_over_h, 100 + 3000 / beta_over_h, 100)
    action = 140 * (temperature / 100) ** (beta_over_h / 140)
    del point["t_star"]
    return ss.spectrum(action=ss.ActionTable(temperature, action), **point)


def times(points: Sequence[Point], solve: Callable[..., ss.Spectrum] = ss.spectrum) -> list[float]:
    """The CPU time in milliseconds of each point that has a solution."""
    found = []
    for point in points:
        start = time.thread_time()
        with suppress(ss.NoSolutionError):
            solve(**point)(FREQUENCIES)
            found.append((time.thread_time() - start) * 1e3)
    return found


def table_times(points: Sequence[Point]) -> list[float]:
    return times(points, from_table)


def known_bubble_times(points: Sequence[Point], rate: str = "beta_over_h") -> list[float]:
    """The time of each point, if its bubble has already been used at another rate."""
    found = []
    for point in points:
        bubble = ss.Bubble(vw=point["vw"], alpha=point["alpha"], model=point["model"])
        other = bubble.spectrum(beta_over_h=1.1 * point["beta_over_h"], t_star=100)
        value = other.r_star if rate == "r_star" else point["beta_over_h"]
        found += times([{rate: value, "t_star": 100}], bubble.spectrum)
    return found


def shared_bubble(points: Sequence[Point]) -> list[float]:
    """The mean milliseconds per point of `Bubble.spectrum`, `spectra` and `scan`.

    The points differ only in their rate and temperature, and the times include solving their
    bubble. `spectra` and `scan` also find each peak and SNR. They get five copies of the points,
    because opening a table takes as long as a hundred rows.
    """
    varied = ("beta_over_h", "t_star")
    fixed = {name: value for name, value in points[0].items() if name not in varied}
    epochs = [{name: point[name] for name in varied} for point in points]
    model = {name: fixed[name] for name in ("model", "expansion")}
    copies = 5
    columns = {
        name: [point[name] for point in points] * copies for name in ("vw", "alpha", *varied)
    }
    with TemporaryDirectory() as directory:
        table = Path(directory) / "table.csv"
        np.savetxt(
            table, np.transpose(list(columns.values())), delimiter=",", header=",".join(columns)
        )
        clock = [time.process_time()]
        bubble = ss.Bubble(**fixed)
        for epoch in epochs:
            bubble.spectrum(**epoch)(FREQUENCIES)
        clock.append(time.process_time())
        ss.spectra(**columns, **model, f=FREQUENCIES, threads=1)
        clock.append(time.process_time())
        ss.scan(table, table.with_stem("out"), **model, threads=1, progress=False)
        clock.append(time.process_time())
    return list(np.diff(clock) * 1e3 / len(points) / [1, copies, copies])


class Release:
    """Runs the timing functions of this file in a second process, which imports the release."""

    def __init__(self) -> None:
        if not (BASELINE / "soundshell").is_dir():
            sys.exit(f"{BASELINE} does not hold release {RELEASE}: `make bench` builds it")
        self.process = subprocess.Popen(
            [sys.executable, __file__, "--serve"],
            env=os.environ | {"PYTHONPATH": str(BASELINE)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def __call__(self, points: Sequence[Point], timer: Timer = times) -> list[float]:
        print(json.dumps([timer.__name__, points]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline() or sys.exit("the release did not answer"))


def serve() -> None:
    if ss.__version__ != RELEASE:
        sys.exit(f"{BASELINE} holds version {ss.__version__}, not {RELEASE}: remove and rebuild it")
    for line in sys.stdin:
        name, points = json.loads(line)
        print(json.dumps(globals()[name](points)), flush=True)


def report(name: str, batches: Sequence[tuple[float, float]]) -> None:
    """Prints the medians of the release's time, of this version's, and of their ratio."""
    then, now = np.transpose(batches)
    print(
        f"{name:<52}" + "".join(f"{np.median(x):9.3g}" for x in (then, now, then / now)), flush=True
    )


def compare(
    name: str,
    release: Release,
    points: Sequence[Point],
    timers: tuple[Timer, Timer] = (times, times),
    **options: Any,
) -> None:
    """Times the release and this version on the points. A batch counts with its median."""
    then, now = timers
    points = [point | options for point in points]
    size = min(BATCH, len(points) // ROUNDS)
    batches = [points[start : start + size] for start in range(0, len(points) - size + 1, size)]
    report(name, [(np.median(release(batch, then)), np.median(now(batch))) for batch in batches])


def compare_expanding(release: Release) -> None:
    """Times the models with expansion. The calibrated one also has heating, except in the release.

    In the release, a known bubble saved almost nothing with expansion. It is timed with new ones.
    """
    points = all_modes(500)
    best: dict[str, Any] = {"model": "calibrated", "expansion": True}
    compare("calibrated, a new bubble and rate", release, points, **best)
    for rate in ("beta_over_h", "r_star"):
        timers = (times, partial(known_bubble_times, rate=rate))
        compare(f"calibrated, a known bubble and a new {rate}", release, points, timers, **best)
    tables = [point for point in points if point["beta_over_h"] > 40]
    compare("calibrated, a new action table", release, tables, (table_times, table_times), **best)
    compare("published, with expansion", release, points, expansion=True)


def compare_rates(release: Release, model: str) -> None:
    """Times both versions on 1,000 rates and temperatures of one bubble.

    The first round also pays for the imports, which the median over the rounds removes.
    """
    random = np.random.default_rng(0)
    points = [
        {"vw": 0.95, "alpha": 0.1, "model": model, "expansion": False}
        | {"beta_over_h": 10 ** random.uniform(1, 4), "t_star": 10 ** random.uniform(1, 3)}
        for _ in range(1000)
    ]
    rounds = [(release(points, shared_bubble), shared_bubble(points)) for _ in range(ROUNDS)]
    names = ("Bubble.spectrum", "spectra of one bubble", "scan of one bubble")
    for name, batches in zip(names, np.moveaxis(rounds, -1, 0), strict=True):
        report(f"{name}, {model}, no expansion", batches)


def report_stages(points: Sequence[Point]) -> None:
    """Prints each stage's share. `forced` and `free` also solve the flow, which is subtracted."""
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
    if hasattr(os, "sched_setaffinity"):  # The cores of a shared machine differ in speed.
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    release = Release()
    print(f"{'':<52}{RELEASE + '/ms':>9}{'now/ms':>9}{'speed-up':>9}")
    compare_expanding(release)
    compare(f"calibrated, {name}", release, points[::5], model="calibrated", expansion=True)
    compare(f"the default call, {name}", release, points)
    compare("deflagrations and hybrids", release, slow_walls(1500))
    speeds = np.random.default_rng(0).uniform(0.3, 1 / 3, len(points[::10]))
    varied = [point | {"cs2_brk": cs2} for point, cs2 in zip(points[::10], speeds, strict=True)]
    compare("a new sound speed at each point", release, varied)
    compare_rates(release, "shells")
    compare_rates(release, "calibrated")
    at_once = [point | {"nucleation": "simultaneous"} for point in points[::40]]
    compare("simultaneous nucleation", release, at_once)
    for rtol in (1e-2, 1e-4, 1e-5, 1e-6):
        compare(f"rtol = {rtol:g}", release, points[::40], rtol=rtol)
        tight: dict[str, Any] = {"model": "calibrated", "expansion": True, "rtol": rtol}
        compare(f"rtol = {rtol:g}, calibrated", release, all_modes(25), **tight)
    report_stages(points[::10])


if __name__ == "__main__":
    if sys.argv[1:] == ["--serve"]:
        serve()
    else:
        main(Path(sys.argv[1]) if len(sys.argv) > 1 else USUAL_TABLE)
