"""`soundshell forecast`: the errors with which LISA could measure a transition's parameters."""

import argparse
import math
from typing import Any

from .. import plots
from .._errors import InputError
from .._files.output import STANDARD_OUTPUT, write_table
from .._inputs.logarithms import split_logarithm
from .._model.spectrum import spectrum
from .._observe.forecast import Forecast, relative_error
from ._options import add_inputs, add_output_flags, check_output_flags, given_inputs


def configure(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser)
    group = parser.add_argument_group("the forecast")
    group.add_argument(
        "--vary",
        action="extend",
        nargs="+",
        metavar="NAME",
        help="the inputs to fit, or their logarithms, such as ln_alpha or log10_t_star "
        "(default: vw, alpha, the rate and t_star)",
    )
    group.add_argument(
        "--prior",
        action="append",
        metavar="NAME=SIGMA",
        help="a Gaussian prior on a parameter, or on a_acc, a_oms, a_gal, a_ext or band",
    )
    group.add_argument(
        "--band",
        action="store_true",
        help="marginalise over the calibrated model's error band, whose edges are at 2 sigma",
    )
    group.add_argument("--detector", action="append", metavar="NAME", help="only lisa is possible")
    group.add_argument("--years", type=float, help="the observing time (default: 3)")
    for name, end, default in (("min", "lower", 1e-4), ("max", "upper", 0.1)):
        words = f"the {end} end of the band (default: %(default)s)"
        group.add_argument(f"--f-{name}", type=float, default=default, metavar="HZ", help=words)
    for name, words in (
        (
            "foregrounds",
            "add the unresolved binaries to the noise; unlike in spectrum, on by default",
        ),
        ("nuisances", "fit the levels of the noises and foregrounds too"),
    ):
        group.add_argument(
            f"--{name}", action=argparse.BooleanOptionalAction, default=True, help=words
        )
    add_output_flags(parser)


def _name(word: str) -> str:
    return word.strip().replace("-", "_")


def _priors(words: list[str]) -> dict[str, float]:
    priors = {}
    for word in words:
        name, _, sigma = word.partition("=")
        try:
            priors[_name(name)] = float(sigma)
        except ValueError:
            raise InputError(
                f"--prior {word!r:.60} is not allowed: it must be NAME=SIGMA, such as a_ext=0.1"
            ) from None
    return priors


def run(args: argparse.Namespace) -> int:
    check_output_flags(args)
    priors = _priors(args.prior or [])
    if len(set(args.detector or ())) > 1:
        raise InputError("a forecast is for one detector: give --detector once")
    signal = spectrum(**given_inputs(args))
    result = signal.forecast(
        args.detector[0] if args.detector else "lisa",
        vary=args.vary and [_name(name) for word in args.vary for name in word.split(",")],
        priors=priors,
        band=args.band,
        **{n: getattr(args, n) for n in ("years", "foregrounds", "nuisances", "f_min", "f_max")},
    )
    warnings = [*result.warnings, *(warning.message for warning in signal.warnings)]
    if args.output is not None:
        settings = {name: value for name, value in result.settings.items() if name != "priors"}
        settings |= {f"prior_{name}": sigma for name, sigma in priors.items()}
        inputs = signal.inputs | settings | {"vary": result.names}
        results = {"snr": result.snr, "degenerate": result.degenerate, "warnings": warnings}
        write_table(args.output, "forecast", _columns(result), inputs=inputs, results=results)
    if args.plot is not None:
        plots.save(result.plot(), args.plot)
    if args.output != STANDARD_OUTPUT:
        print(_summary(result), *(f"warning: {warning}" for warning in warnings), sep="\n")
    return 0


def _rows(result: Forecast) -> list[tuple[str, float, float]]:
    errors = result.sigma | result.nuisance_sigma
    values = {"band": 0.0} | result.values
    return [(name, values.get(name, 1.0), sigma) for name, sigma in errors.items()]


def _columns(result: Forecast) -> dict[str, Any]:
    """A row for each parameter and nuisance. A degenerate one has no error and no covariance."""
    names, values, errors = zip(*_rows(result), strict=True)
    columns = {
        "name": names,
        "value": values,
        "sigma": [e if e < math.inf else None for e in errors],
    }
    for name, column in zip(names, result.full_covariance.tolist(), strict=True):
        columns[f"covariance_{name}"] = [
            None if {name, other} & set(result.degenerate) else value
            for other, value in zip(names, column, strict=True)
        ]
    return columns


def _summary(result: Forecast) -> str:
    settings = result.settings
    width = max(21, *(len(name) + 2 for name in result.names))
    lines = [
        f"LISA, {settings['years']:g} yr, {settings['f_min']:g} to {settings['f_max']:g} Hz, "
        f"{'with' if settings['foregrounds'] else 'no'} foregrounds: SNR {result.snr:.4g}",
        f"{'parameter':<{width}}{'value':<12}{'error':<12}relative",
    ]
    for name, value, sigma in _rows(result):
        has_scale = value or split_logarithm(name)[0]
        relative = f"{100 * relative_error(name, value, sigma):.3g}%" if has_scale else ""
        error = f"{sigma:<12.3g}{relative}" if sigma < math.inf else "degenerate"
        lines.append(f"{name:<{width}}{value:<12.6g}{error}".rstrip())
    return "\n".join(lines)
