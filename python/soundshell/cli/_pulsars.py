"""The flags for pulsar timing data, and what `soundshell spectrum` reports about such data."""

import argparse
from typing import Any

from .._errors import InputError
from .._model.spectrum import Spectrum
from .._observe.pulsar_comparison import describe_settings, storable
from .._observe.pulsars import PulsarData

_PERCENTILES = (5, 50, 95)


def add_pulsar_flags(
    parser: argparse.ArgumentParser, *, keeps_default_detector: bool = False
) -> None:
    """Adds the flags that `read_data` and `likelihood_keywords` read."""
    note = "With such data, an SNR is computed only if you name a detector."
    group = parser.add_argument_group(
        "pulsar timing data", None if keeps_default_detector else note
    )
    group.add_argument(
        "--pulsars", metavar="FOLDER", help="the log-likelihood, given an array's free spectrum"
    )
    group.add_argument(
        "--bins", type=int, metavar="N", help="how many of its frequencies to use (default: 14)"
    )
    group.add_argument(
        "--band",
        action="store_true",
        default=None,
        help="marginalise the likelihood over the calibrated model's error band",
    )
    group.add_argument(
        "--binaries",
        type=float,
        nargs="?",
        const=True,
        metavar="A",
        help="add a background from supermassive black hole binaries to the signal, with the "
        "strain A at 1/yr. Without A, the amplitude is fitted",
    )
    group.add_argument(
        "--gamma", type=float, metavar="X", help="the binaries' spectral index (default: 13/3)"
    )


def likelihood_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords of `PulsarData.log_likelihood` that were given."""
    found = {name: getattr(args, name) for name in ("band", "binaries", "gamma")}
    return {name: value for name, value in found.items() if value is not None}


def read_data(args: argparse.Namespace) -> PulsarData | None:
    bins = {} if args.bins is None else {"bins": args.bins}
    if args.pulsars is not None:
        return PulsarData(args.pulsars, **bins)
    for name in bins | likelihood_keywords(args):
        raise InputError(f"--{name} belongs to a free spectrum: give --pulsars too", field=name)
    return None


class PulsarReport:
    """One spectrum against pulsar data. It is compared with binaries whatever the flags."""

    def __init__(self, data: PulsarData, spectrum: Spectrum, keywords: dict[str, Any]) -> None:
        self.settings = data._settings(**keywords)
        binaries = self.settings["binaries"]
        self.comparison = data.compare(spectrum, **keywords | {"binaries": binaries or True})
        self._with_binaries = bool(binaries)
        self._bins = {
            "f_hz": data.f,
            "h2omega_transition": spectrum(data.f),
            **{f"h2omega_p{p}": data.quantile(p / 100) for p in _PERCENTILES},
        }

    def lines(self) -> list[str]:
        facts = {"pulsar data": describe_settings(self.settings), **self.comparison._facts()}
        width = max(map(len, facts))
        heads = ["f/Hz", "transition", *(f"data, {p}%" for p in _PERCENTILES)]
        rows = ([f"{x:.2e}" for x in row] for row in zip(*self._bins.values(), strict=True))
        return [
            *(f"{name:<{width}}  {value}" for name, value in facts.items()),
            "",
            "h^2 Omega in each bin:",
            *("  ".join(f"{cell:<10}" for cell in row).rstrip() for row in (heads, *rows)),
        ]

    def results(self, path: str) -> dict[str, Any]:
        found = self.comparison
        log_likelihoods = {
            "log_likelihood": found.both if self._with_binaries else found.transition,
            **{
                f"log_likelihood_{n}": getattr(found, n) for n in ("transition", "binaries", "both")
            },
        }
        return {
            **{name: storable(value, path) for name, value in log_likelihoods.items()},
            "binary_amplitude_alone": found.amplitude_alone,
            "binary_amplitude_both": found.amplitude_both,
            **{f"pulsars_{name}": values for name, values in self._bins.items()},
        }
