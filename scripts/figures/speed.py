"""Draws docs/figures/speed.png from the results of bench/peers.py in docs/performance.md."""

import re
from pathlib import Path

import soundshell as ss

DOCS = Path(__file__).parents[2] / "docs"
ROW = r"\| (soundshell, \w+|PTtools|CosmoGW) \| ([\d.]+) (m?s) \|[\d,. ]*\| ([\d.e-]+) \|"

rows = re.findall(ROW, (DOCS / "performance.md").read_text("utf-8"))
figure = ss.plots.figure()
ax = figure.axes[0]
codes = ("soundshell, calibrated", "soundshell, published", "PTtools", "CosmoGW")
for code, marker in zip(codes, "oDs^", strict=True):
    own = [row[1:] for row in rows if row[0] == code]
    seconds = [float(time) / (1000 if unit == "ms" else 1) for time, unit, _ in own]
    ax.loglog(seconds, [float(error) for *_, error in own], marker, label=code)
ax.set(xlabel="time of one spectrum [s]", ylabel="largest numerical error, $kR_*$ = 1 to 300")
ax.legend(title="three transitions, default settings", loc="upper left")
ss.plots.save(figure, DOCS / "figures" / "speed.png")
