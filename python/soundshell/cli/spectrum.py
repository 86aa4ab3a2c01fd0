"""`soundshell spectrum`: today's spectrum of one transition."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from .. import plots
from .._files.output import STANDARD_OUTPUT, write_table
from .._inputs.arguments import Array
from .._model.spectrum import Spectrum, spectrum
from .._model.templates import TEMPLATES, TemplateSpectrum
from .._observe.detectors import Detector, Observable, as_detectors, describe_observation
from . import _options
from ._grid import Grid, add_grid_flags


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    _options.add_output_flags(group)
    group.add_argument(
        "--compare", action="store_true", help="set the usual templates beside the result"
    )
    add_grid_flags(group, "f", "HZ", "the table's frequencies")


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _options.add_detector_flags(parser)
    _add_output_flags(parser)


def _figures(
    signal: Observable, detectors: Sequence[Detector], observing: Mapping[str, Any]
) -> dict[str, float]:
    snrs = {f"snr_{detector.name}": signal.snr(detector, **observing) for detector in detectors}
    return {"f_peak_hz": signal.f_peak, "h2omega_peak": signal.h2omega_peak, **snrs}


def _write(
    args: argparse.Namespace,
    f: Array,
    result: Spectrum,
    templates: Sequence[TemplateSpectrum],
    detectors: Sequence[Detector],
) -> None:
    observing = _options.snr_keywords(args)
    columns = {
        "f_hz": f,
        "h2omega_total": result(f),
        "h2omega_forced": result.forced(f),
        "h2omega_free": result.free(f),
        "rel_error": result.rel_error(f),
    }
    inputs = result.inputs | {"eos": args.eos, "detector": _options.detector_names(args)}
    inputs |= observing
    results = {
        "mode": result.profile.mode,
        "kappa": result.profile.kappa,
        "forced_share": result.forced_share,
        **_figures(result, detectors, observing),
        **{f"convention_{one.name}": one.convention(args.convention) for one in detectors},
        "warnings": [warning.code for warning in result.warnings],
    }
    for template in templates:
        columns[f"h2omega_{template.name}"] = template(f)
        figures = _figures(template, detectors, observing)
        results |= {f"{template.name}_{name}": value for name, value in figures.items()}
    write_table(args.output, "spectrum", columns, inputs=inputs, results=results)


def _summary(
    result: Spectrum, detectors: Sequence[Detector], observing: Mapping[str, Any]
) -> list[str]:
    rows = {
        "mode": result.profile.mode,
        "kappa": f"{result.profile.kappa:.4g}",
        "peak": f"h^2 Omega = {result.h2omega_peak:.3e} at {result.f_peak:.3e} Hz",
        "rel. error": f"{result.rel_error(result.f_peak):.0e} at the peak",
        "forced share": f"{result.forced_share:.3g} at the peak",
    }
    for detector in detectors:
        convention = detector.convention(observing["convention"])
        setting = describe_observation(observing["years"], convention, observing["foregrounds"])
        rows[f"SNR {detector.name}"] = f"{result.snr(detector, **observing):.4g} ({setting})"
    width = max(map(len, rows))
    return [f"{name:<{width}}  {value}" for name, value in rows.items()]


def _comparison(
    signals: Mapping[str, Observable], detectors: Sequence[Detector], observing: Mapping[str, Any]
) -> list[str]:
    table = [["", "f_peak/Hz", "h^2 Omega", *(f"SNR {detector.name}" for detector in detectors)]]
    for name, signal in signals.items():
        f_peak, height, *snrs = _figures(signal, detectors, observing).values()
        table.append([name, f"{f_peak:.3e}", f"{height:.3e}", *(f"{snr:.4g}" for snr in snrs)])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args)
    grid = Grid.from_flags(args, "f")
    detectors = as_detectors(_options.detector_names(args))
    observing = _options.snr_keywords(args)
    result = spectrum(**_options.given_inputs(args))
    templates = [result.template_spectrum(name) for name in TEMPLATES if args.compare]

    report = _summary(result, detectors, observing)
    if templates:
        signals = {"soundshell": result} | {template.name: template for template in templates}
        report += ["", *_comparison(signals, detectors, observing)]
    if args.plot is not None:
        low, high = grid.values(result.f_peak)[[0, -1]]
        limits = (low, high) if (args.f_min or args.f_max) and low < high else None
        figure = plots.spectrum(
            result, detectors=detectors, templates=templates, f_range=limits, **observing
        )
        plots.save(figure, args.plot)
    if args.output is not None:
        _write(args, grid.values(result.f_peak), result, templates, detectors)

    warnings = [f"warning ({warning.code}): {warning.message}" for warning in result.warnings]
    if args.output != STANDARD_OUTPUT:
        print(*report, *warnings, sep="\n")
    elif warnings:
        print(*warnings, sep="\n", file=sys.stderr)
    return 0
