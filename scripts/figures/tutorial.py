"""Draws the figures of the README and docs/tutorial.md into docs/figures.

`python bench/explore.py docs/figures/explore.png` takes the screenshot of the live page.
"""

from pathlib import Path

import soundshell as ss

FIGURES = Path(__file__).parents[2] / "docs" / "figures"

spectrum = ss.spectrum(vw=0.9, alpha=0.2, beta_over_h=100, t_star=100, model="calibrated")
spectrum.plot(both_models=True).savefig(FIGURES / "tutorial_spectrum.png", dpi=150)

table = {"label": ["A", "B", "C"], "alpha": [0.02, 0.1, 0.3], "beta/H": [2000, 300, 40]}
snr_map = ss.snr_map(vw=0.9, t_star=100, model="calibrated", table=table)
snr_map.plot().savefig(FIGURES / "tutorial_map.png", dpi=150)
