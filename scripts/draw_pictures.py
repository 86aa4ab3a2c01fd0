"""Draws docs/spectrum.png and docs/map.png. `bench/explore.py docs/explore.png` takes the third."""

from pathlib import Path

import soundshell as ss

DOCS = Path(__file__).parents[1] / "docs"

spectrum = ss.spectrum(vw=0.9, alpha=0.2, beta_over_h=100, t_star=100)
ss.plots.save(spectrum.plot(both_models=True), DOCS / "spectrum.png")

table = {"label": ["A", "B", "C"], "alpha": [0.02, 0.1, 0.3], "beta/H": [2000, 300, 40]}
ss.plots.save(ss.snr_map(vw=0.7, t_star=100, table=table).plot(), DOCS / "map.png")
