"""`soundshell spectrum`: today's spectrum of one transition."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from .. import plots
from .._files.output import STANDARD_OUTPUT, write_table
from .._inputs.arguments import Array
from .._model.history import Percolation
from .._model.spectrum import ModelWarning, Spectrum, spectrum
from .._model.templates import TEMPLATES, TemplateSpectrum
from .._observe.detectors import Detector, as_detectors
from . import _detectors, _options, _pulsars
from ._grid import Grid, add_grid_flags
from ._summary import comparison, figures, summary


def _add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    _options.add_output_flags(group)
    group.add_argument(
        "--compare", action="store_true", help="set the usual templates beside the result"
    )
    add_grid_flags(group, "f", "HZ", "the table's frequencies")


def configure(parser: argparse.ArgumentParser) -> None:
    _options.add_inputs(parser)
    _detectors.add_detector_flags(parser)
    _pulsars.add_pulsar_flags(parser)
    _add_output_flags(parser)


def _write(
    args: argparse.Namespace,
    f: Array,
    result: Spectrum,
    templates: Sequence[TemplateSpectrum],
    detectors: Sequence[Detector],
    cautions: Sequence[ModelWarning],
    pulsars: _pulsars.PulsarReport | None,
) -> None:
    observing = _detectors.snr_keywords(args)
    columns = {
        "f_hz": f,
        "h2omega_total": result(f),
        "h2omega_forced": result.forced(f),
        "h2omega_free": result.free(f),
        "rel_error": result.rel_error(f),
    }
    columns |= {f"h2omega_{name}": source(f) for name, source in result._added_templates().items()}
    inputs = result.inputs | {"eos": args.eos, "detector": args.detector or ["lisa"]}
    inputs |= {n: v for n, v in vars(args).items() if n.startswith("noise_") and v}
    years = list(dict.fromkeys(detector.years for detector in detectors))
    inputs |= observing | {"years": args.years or (years[0] if len(years) == 1 else years)}
    results = {
        "mode": result.profile.mode,
        "kappa": result.profile.kappa,
        "forced_share": result.forced_share,
        **figures(result, detectors, observing),
        **{f"convention_{one.name}": one.convention(args.convention) for one in detectors},
        "warnings": list(dict.fromkeys(warning.code for warning in cautions)),
        "delta_n_eff": result.delta_n_eff,
    }
    if (percolation := result.percolation) is not None:
        results |= {n: v for n, v in percolation.figures().items() if n not in inputs}
        results["g_false_vacuum"] = percolation.g_star
        results |= {f"convention_{n}": rule for n, rule in percolation.rules().items()}
        del results["convention_g_star"]  # the input g_star is that of the reheated plasma
        results["action_reading"] = percolation.table.reading
    elif result.inputs["expansion"]:
        for name in ("r_percolation", "gain"):
            results[name] = getattr(result, name)
            results[f"convention_{name}"] = Percolation.rules()[name]
    if result.has_band:
        columns["h2omega_low"], columns["h2omega_high"] = result.band(f)
        for one in detectors:
            ends = result.snr_range(one, **observing)
            results[f"snr_{one.name}_low"], results[f"snr_{one.name}_high"] = ends
    for template in templates:
        columns[f"h2omega_{template.name}"] = template(f)
        found = figures(template, detectors, observing)
        results |= {f"{template.name}_{name}": value for name, value in found.items()}
    if pulsars:
        inputs |= pulsars.settings
        results |= pulsars.results(args.output)
    write_table(args.output, "spectrum", columns, inputs=inputs, results=results)


def run(args: argparse.Namespace) -> int:
    _options.check_output_flags(args)
    grid = Grid.from_flags(args, "f")
    if (data := _pulsars.read_data(args)) and not args.detector:
        args.detector = ["none"]
    asked = _detectors.detector_names(args)
    as_detectors(asked, f_peaks=())  # a bad one is refused before the work
    observing = _detectors.snr_keywords(args)
    result = spectrum(**_options.given_inputs(args))
    detectors = as_detectors(asked, f_peaks=result.f_peak)
    templates = [result.template_spectrum(name) for name in TEMPLATES if args.compare]
    cautions = result.warnings + [w for d in detectors for w in result.snr_warnings(d, **observing)]
    warnings.filterwarnings("ignore", "snr_extrapolated")  # it is printed with the others
    keywords = _pulsars.likelihood_keywords(args)
    pulsars = _pulsars.PulsarReport(data, result, keywords) if data else None

    shown = args.output != STANDARD_OUTPUT
    report = summary(result, detectors, observing) if shown else []
    if shown and templates:
        report += ["", *comparison(result, templates, detectors, observing)]
    if pulsars:
        report += ["", *pulsars.lines()]
    if args.plot is not None:
        low, high = grid.values(result.f_peak)[[0, -1]]
        limits = (low, high) if (args.f_min or args.f_max) and low < high else None
        figure = plots.spectrum(
            result,
            detectors=detectors,
            templates=templates,
            both_models=args.compare,
            f_range=limits,
            pulsars=data,
            comparison=pulsars.comparison if pulsars else None,
            **observing,
        )
        plots.save(figure, args.plot)
    if args.output is not None:
        _write(args, grid.values(result.f_peak), result, templates, detectors, cautions, pulsars)

    lines = [f"warning ({warning.code}): {warning.message}" for warning in cautions]
    if shown:
        print(*report, *lines, sep="\n")
    elif lines:
        print(*lines, sep="\n", file=sys.stderr)
    return 0
