"""The words and symbols that figures and the live page show in place of names from the code.

A name that is missing from these tables is shown with spaces for its underscores.
"""

import re
from pathlib import Path

from .._inputs.declared import INPUTS
from ._text import literal, tex_number

#: The words and the TeX symbol of each input. An input that is not a number has no symbol.
INPUT_LABELS = {
    "vw": ("wall speed", "v_w"),
    "alpha": ("strength", r"\alpha"),
    "beta_over_h": ("inverse duration", r"\beta/H_*"),
    "t_star": ("temperature", "T_*"),
    "r_star": ("bubble separation", "H_*R_*"),
    "g_star": ("energy degrees of freedom", "g_*"),
    "g_s": ("entropy degrees of freedom", "g_s"),
    "dilution": ("entropy dilution", "D"),
    "cs2_sym": ("squared sound speed", r"c_\mathrm{sym}^2"),
    "cs2_brk": ("squared sound speed", r"c_\mathrm{brk}^2"),
    "lifetime": ("lifetime of the sound", r"H_*\tau"),
    "rate_curvature": ("curvature of the rate", "g"),
    "psi": ("enthalpy ratio", r"\Psi"),
    "turbulence_fraction": ("turbulence fraction", r"\epsilon"),
    "wall_fraction": ("energy fraction in walls", r"\kappa_\mathrm{col}"),
    "sector_fraction": ("sector's share of the radiation", ""),
    "g_sector": ("sector's degrees of freedom", r"g_\mathrm{sec}"),
    "rtol": ("numerical tolerance", ""),
    "model": ("model", ""),
    "heating": ("heating of the plasma", ""),
    "reheat": ("reheating", ""),
    "expansion": ("cosmic expansion", ""),
    "background": ("expansion history", ""),
    "nucleation": ("nucleation rate", ""),
    "shape": ("stress profile", ""),
    "kernel": ("time kernel", ""),
    "eos": ("equation of state", ""),
    "action": ("bounce action", ""),
}

# The other quantities that an axis or a caption may show, with their units.
_OTHER_LABELS = {
    "t_nucleation": ("nucleation temperature", "T_n", ""),
    "f_peak_hz": ("peak frequency", r"f_\mathrm{peak}", "Hz"),
    "h2omega_peak": ("peak amplitude", r"h^2\Omega_\mathrm{GW}", ""),
    "kappa": ("efficiency", r"\kappa", ""),
    "forced_share": ("share of the forced shells at the peak", "", ""),
    "delta_n_eff": ("extra radiation", r"\Delta N_\mathrm{eff}", ""),
}

#: The models, the parts of a spectrum, the templates, and other choices that are no plain words.
LABELS = {
    "shells": "published model",
    "calibrated": "calibrated model",
    "band": "its uncertainty",
    "forced": "forced shells",
    "free": "free sound",
    "turbulence": "turbulence (template)",
    "walls": "wall collisions (template)",
    "caprini2016": "Caprini et al. 2016",
    "ptplot": "PTPlot",
    "coswg2024": "LISA CosWG 2024",
    "decaying2024": "decaying sources 2024",
    "lewicki2025": "Lewicki and Vaskonen 2025",
    "vacuum": "vacuum and radiation",
    "radiation": "radiation only",
    "paper": "the paper's series",
    "gaussian": "Gaussian",
}

WARNING_LABELS = {
    "action_table": "irregular action table",
    "alpha_mismatch": "strength and table disagree",
    "black_holes": "black holes may form",
    "energy_capped": "energy bound reached",
    "entropy_falls": "dilution below 1",
    "extrapolated": "outside the calibration",
    "false_vacuum_grows": "false vacuum still grows",
    "large_bubbles": "super-Hubble bubbles",
    "late_reheating": "late reheating",
    "n_eff": "excluded by the CMB",
    "no_expansion": "computed without expansion",
    "nonlinear": "nonlinear flow",
    "rate_mismatch": "rate and separation disagree",
    "shock_front": "shock front",
    "slow_transition": "slow transition",
    "slow_wall": "slow wall",
    "snr_extrapolated": "SNR from an untested tail",
    "strong_deflagration": "strong deflagration",
    "temperature_mismatch": "tables' temperatures disagree",
    "vacuum_energy": "vacuum domination",
    "wall_energy": "energy kept in slow walls",
    "walls_stall": "the walls stall",
}

DETECTOR_LABELS = {
    "lisa": "LISA",
    "taiji": "Taiji",
    "tianqin": "TianQin",
    "decigo": "DECIGO",
    "bbo": "BBO",
    "ska": "SKA",
    "ipta": "IPTA",
    "hl": "LIGO",
    "hlv": "LIGO-Virgo",
    "hl_aplus": "LIGO A+",
    "hlv_aplus": "LIGO-Virgo A+",
    "et": "ET",
    "ce": "CE",
}

_TEX = r"\alpha \beta \epsilon \kappa \tau \Psi ^2 _* _s"
_UNICODE = dict(zip(_TEX.split(), "αβεκτΨ²*ₛ", strict=True))


def label(name: str) -> str:
    """The words for a model, a part, a warning, a choice, or a template and its variant."""
    family, _, variant = name.partition("-")
    if variant and family in LABELS:
        return f"{LABELS[family]} ({variant})"
    return LABELS.get(name) or WARNING_LABELS.get(name) or name.replace("_", " ")


def detector_label(name: str) -> str:
    """A detector's name as it is usually written. The name of a user's own table is unchanged."""
    return DETECTOR_LABELS.get(name, name)


def quantity(name: str) -> tuple[str, str, str]:
    """The words, TeX symbol and unit of an input or a result. A user's column has only its name."""
    if name in INPUTS:
        return *INPUT_LABELS.get(name, (label(name), "")), INPUTS[name].unit
    if (detector := name.removeprefix("snr_")) in DETECTOR_LABELS and detector != name:
        return f"SNR in {detector_label(detector)}", "", ""
    return _OTHER_LABELS.get(name, (literal(name), "", ""))


def axis_label(name: str, *, tex: bool = True) -> str:
    """The label of an axis or a slider, for Matplotlib or else in plain Unicode."""
    words, symbol, unit = quantity(name)
    if not tex:
        symbol = re.sub(r"\\mathrm\{(\w+)\}", r"\1", symbol)
        symbol = re.sub(r"\\[A-Za-z]+|\^2|_\*|_s\b", lambda m: _UNICODE.get(m[0], m[0]), symbol)
    elif symbol:
        symbol = f"${symbol}$"
    return " ".join(filter(None, [words, symbol, unit and f"[{unit}]"]))


def input_value(name: str, value: object) -> str:
    """An input and its value, such as "$T_* = 100$ GeV". A path is shortened to its file's name."""
    words, symbol, unit = quantity(name)
    if isinstance(value, bool):
        return f"{'with' if value else 'without'} {words}"
    if isinstance(value, int | float):
        number = tex_number(value)
        return (f"${symbol} = {number}$ {unit}" if symbol else f"{words} ${number}$").rstrip()
    if name in INPUTS and INPUTS[name].kind == "choice":
        return label(str(value)) if name == "model" else f"{words}: {label(str(value))}"
    return f"{words}: {literal(Path(str(value)).name)}"
