"""Draws docs/figures/pulsar_map.png, given the folder of NANOGrav's 15-year free spectrum."""

import sys
from pathlib import Path

import soundshell as ss

FIGURES = Path(__file__).parents[2] / "docs" / "figures"

likelihood = ss.snr_map(
    "t_star", "alpha", vw=1, beta_over_h=10, model="calibrated", pulsars=sys.argv[1], band=True
)
likelihood.plot().savefig(FIGURES / "pulsar_map.png", dpi=150)
