"""Measures the elapsed time and peak memory of `soundshell scan`, on a table and on ten copies.

    python bench/scan.py [TABLE]

TABLE is a CSV file with one header line, by default PTPlot's 3,721 benchmark points. The script
first prints the CPU time of one row, divided between its text and its physics, both when rows share
their bubble and when they do not.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import soundshell as ss
from soundshell import scan  # imported here, so that the import is not timed

DEFAULT_TABLE = Path(__file__).parents[2] / "shared" / "outside" / "ptplot_benchmarks.csv"
COPIES = (1, 10)
# The numbers of bubbles, and of rows for each.
GRIDS = ((500, 1), (20, 200), (1, 20_000))
ROUNDS = 5
FREQUENCIES = np.geomspace(1e-6, 1, 200)
# The unit of ru_maxrss.
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024


def measure(table: Path) -> tuple[float, float, str]:
    """The seconds and megabytes of one scan, including its start, and its summary of the rows."""
    command = [sys.executable, "-m", "soundshell", "scan", table, "-o", table.with_stem("out")]
    with tempfile.TemporaryFile("w+") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        log.seek(0)
        lines = log.read().splitlines()
    if process.returncode:
        sys.exit("\n".join(lines))
    return seconds, usage.ru_maxrss * BYTES_PER_UNIT / 1e6, lines[-1]


def time_grid(table: Path, bubbles: int, each: int) -> tuple[float, float, float]:
    """CPU ms a row of `scan`, `spectra` and `Bubble.spectrum`, for rows of interleaved bubbles."""
    alpha = np.tile(np.geomspace(0.1, 0.3, bubbles), each)
    columns = {
        "vw": np.full(alpha.size, 0.9),
        "alpha": alpha,
        "beta_over_h": np.geomspace(30, 3000, alpha.size),
        "t_star": np.random.default_rng(0).uniform(50, 500, alpha.size),
    }
    rows = np.transpose(list(columns.values()))
    np.savetxt(table, rows, delimiter=",", header=",".join(columns))
    clock = [time.process_time()]
    scan(table, table.with_stem("out"), threads=1, progress=False)
    clock.append(time.process_time())
    ss.spectra(**columns, threads=1)
    clock.append(time.process_time())
    for first in range(bubbles):
        bubble = ss.Bubble(vw=0.9, alpha=alpha[first])
        for _, _, rate, temperature in rows[first::bubbles].tolist():
            bubble.spectrum(beta_over_h=rate, t_star=temperature)(FREQUENCIES)
    clock.append(time.process_time())
    return tuple(1e3 * np.diff(clock) / alpha.size)


def time_grids(directory: Path) -> None:
    """The text's cost is that of `scan` less that of `spectra`, which handles no text.

    The ratio compares it with the least physics that a row can have: `Bubble.spectrum` at 200
    frequencies, without a peak or an SNR. Each figure is the median of several rounds.
    """
    print("CPU ms a row, on one thread")
    titles = "bubbles", "rows", "scan", "spectra", "text", "physics", "ratio"
    print(*(f"{title:>8}" for title in titles))
    for bubbles, each in GRIDS:
        rounds = [time_grid(directory / "grid.csv", bubbles, each) for _ in range(ROUNDS)]
        scanned, direct, physics = np.transpose(rounds)
        text = scanned - direct
        *costs, ratio = np.median([scanned, direct, text, physics, text / physics], axis=1)
        print(f"{bubbles:8} {bubbles * each:8}", *(f"{ms:8.4f}" for ms in costs), f"{ratio:8.2f}")


def time_table(source: Path) -> None:
    if not source.is_file():
        print(f"skipped: {source} does not exist; name a table")
        return
    header, *rows = source.read_text("utf-8").splitlines()
    print(f"{'rows':>8} {'seconds':>8} {'ms/row':>7} {'peak MB':>8}  statuses")
    with tempfile.TemporaryDirectory() as directory:
        table = Path(directory) / "table.csv"
        for copies in COPIES:
            table.write_text("\n".join([header, *rows * copies]), "utf-8")
            seconds, megabytes, statuses = measure(table)
            count = len(rows) * copies
            per_row = 1e3 * seconds / count
            print(f"{count:8} {seconds:8.1f} {per_row:7.2f} {megabytes:8.1f}  {statuses}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", nargs="?", type=Path, default=DEFAULT_TABLE)
    # This comes first, because a child's peak memory starts at that of its parent.
    time_table(parser.parse_args().table)
    with tempfile.TemporaryDirectory() as directory:
        time_grids(Path(directory))


if __name__ == "__main__":
    main()
