"""Draws spectrum.png, map.png and speed.png in docs. `bench/explore.py` takes explore.png."""

import re
from pathlib import Path

import soundshell as ss

DOCS = Path(__file__).parents[1] / "docs"

spectrum = ss.spectrum(vw=0.9, alpha=0.2, beta_over_h=100, t_star=100)
ss.plots.save(spectrum.plot(both_models=True), DOCS / "spectrum.png")

table = {"label": ["A", "B", "C"], "alpha": [0.02, 0.1, 0.3], "beta/H": [2000, 300, 40]}
ss.plots.save(ss.snr_map(vw=0.7, t_star=100, table=table).plot(), DOCS / "map.png")

# The measurements of bench/peers.py, from the manual's table.
ROW = r"\| (soundshell|PTtools|CosmoGW) \| ([\d.]+) (m?s) \|[\d, ]*\| ([\d.e-]+) \|"
rows = re.findall(ROW, (DOCS / "performance.md").read_text("utf-8"))
figure = ss.plots.figure()
ax = figure.axes[0]
for code, marker in (("soundshell", "o"), ("PTtools", "s"), ("CosmoGW", "^")):
    own = [row[1:] for row in rows if row[0] == code]
    seconds = [float(time) / (1000 if unit == "ms" else 1) for time, unit, _ in own]
    ax.loglog(seconds, [float(error) for *_, error in own], marker, label=code)
ax.set(xlabel="time of one spectrum [s]", ylabel="largest numerical error, $kR_*$ = 1 to 300")
ax.legend(title="three transitions, default settings", loc="upper left")
ss.plots.save(figure, DOCS / "speed.png")
