"""`soundshell explore`: a page in the browser that redraws the spectrum as a slider moves."""

import argparse
import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec

from .._errors import InputError
from .._explore.choice import ON_PAGE, alternatives
from .._inputs.declared import INPUTS
from . import _options

_FIRST_INPUTS = {
    "vw": 0.9,
    "alpha": 0.1,
    "beta_over_h": 100.0,
    "t_star": 100.0,
    "model": "calibrated",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The flags set the page's initial values. Unlike the other commands, it starts with the "
        "calibrated model. Press Ctrl-C to stop it."
    )
    parser.add_argument(
        "--port",
        type=int,
        metavar="N",
        help="the port on 127.0.0.1, or 0 for any free one (default: 5006 if it is free)",
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="print the address, but open no tab"
    )
    _options.add_inputs(parser, ON_PAGE)


def run(args: argparse.Namespace) -> int:
    if args.port is not None and not 0 <= args.port <= 65535:
        raise InputError(f"port = {args.port} is not allowed: it must be from 0 to 65535")
    given = _options.given_inputs(args, complete=False)
    for name, value in given.items():
        if INPUTS[name].kind == "number" and value not in INPUTS[name].allowed:
            raise InputError(
                f"{name} = {value:g} is not allowed: its range is {INPUTS[name].allowed}"
            )
    if find_spec("bokeh") is None:
        raise InputError("the page needs Bokeh: pip install bokeh, or install soundshell[explore]")
    from .._explore.server import serve

    def ready(address: str) -> None:
        print(f"soundshell explore is at {address} (press Ctrl-C to stop)", flush=True)
        if not args.no_browser:
            # With some browsers the call returns only when they close.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    initial = {n: v for n, v in _FIRST_INPUTS.items() if given.keys().isdisjoint(alternatives(n))}
    with suppress(KeyboardInterrupt):
        serve(initial | given, args.port, ready)
    return 0
