"""The list of commands, with the summaries and the examples that `--help` shows."""

from typing import NamedTuple


class Command(NamedTuple):
    summary: str
    examples: tuple[str, ...]  # the words after `soundshell NAME`


_TRANSITION = "--vw 0.9 --alpha 0.2 --beta-over-h 100 --t-star 100"

GROUPS = {
    "commands for predicting a signal": {
        "spectrum": Command(
            "today's spectrum of one transition, with its peak and SNR",
            (
                f"{_TRANSITION} --model calibrated --plot spectrum.png",
                "--vw 0.9 --alpha 0.5 --beta-over-h 10 --t-star 0.1 --expansion --detector auto",
            ),
        ),
        "scan": Command(
            "the peak and SNR of every transition in a table",
            ("points.csv --vw 0.95 --model calibrated -o snr.csv",),
        ),
        "map": Command(
            "the SNR or the pulsar likelihood over two inputs",
            ("--vw 0.95 --t-star 100 --model calibrated --plot map.png",),
        ),
        "explore": Command(
            "a page in the browser that redraws the spectrum as you move a slider",
            (_TRANSITION,),
        ),
        "forecast": Command(
            "the errors with which LISA could measure a transition's parameters",
            ("--vw 0.9 --alpha 0.5 --beta-over-h 50 --t-star 200 --model calibrated",),
        ),
        "profile": Command(
            "the flow of plasma around one bubble",
            ("--vw 0.65 --alpha 0.1 -o flow.csv",),
        ),
    },
    "commands for checking the models": {
        "simulate-fluid": Command(
            "simulate the whole transition as a relativistic fluid in a periodic box",
            ("--vw 0.8 --alpha 0.05 --grid 48 --box 10 --t-end 6 -o fluid.npz",),
        ),
        "forced": Command(
            "the single-shell and double-shell parts of the forced spectrum",
            ("--vw 0.9 --alpha 0.2 -o forced.csv",),
        ),
        "simulate": Command(
            "simulate the forced spectrum directly in a periodic box",
            ("--vw 0.9 --alpha 0.2 --runs 4 --box 7 -o simulated.csv",),
        ),
        "fit": Command(
            "fit the broken power laws of arXiv:2305.00074 to a spectrum",
            ("--vw 0.9 --alpha 0.2 --fixed n1=3",),
        ),
        "reproduce": Command(
            "redraw the figures of arXiv:2305.00074, and check its claims",
            ("-o paper",),
        ),
    },
}

COMMANDS = {name: command for group in GROUPS.values() for name, command in group.items()}


def examples_text(name: str) -> str:
    """The examples of one command, as indented lines."""
    return "\n".join(f"  soundshell {name} {words}" for words in COMMANDS[name].examples)


def overview_text() -> str:
    """Every command with its summary, by group, followed by a first example."""
    groups = (
        "\n".join([f"{title}:", *(f"  {name:16}{one.summary}" for name, one in group.items())])
        for title, group in GROUPS.items()
    )
    closing = "`soundshell COMMAND --help` lists the options of a command, with examples."
    return "\n\n".join([*groups, f"examples:\n{examples_text('spectrum')}", closing])
