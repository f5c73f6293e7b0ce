"""The `cointrank` command. A subcommand's module has its help texts, `add_options` and `run`."""

import argparse
import shlex
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from cointrank._base import InputError
from cointrank._base.version import __version__
from cointrank._cli import backtest, breaks, equations, forecast, monitor, rank, screen
from cointrank._cli.outputs import deliver

COMMANDS: dict[str, Any] = {
    "test": rank,
    "breaks": breaks,
    "forecast": forecast,
    "backtest": backtest,
    "screen": screen,
    "monitor": monitor,
    **equations.COMMANDS,
}
OUT_OF_MEMORY = "Out of memory. Use fewer rows (--first), series (--columns) or samples."
BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="cointrank", description="Cointegration analysis for series that may have breaks."
    )
    parser.add_argument("--version", action="version", version=f"cointrank {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        # An abbreviation that works today would break when a later release adds a like-named flag.
        command = commands.add_parser(
            name, help=module.HELP, description=module.DESCRIPTION, allow_abbrev=False
        )
        module.add_options(command)
        command.set_defaults(run=module.run)
    arguments = sys.argv[1:] if arguments is None else arguments
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # The report has each one as a note.
            outputs = options.run(options)
            was_read = deliver(outputs, options, shlex.join(["cointrank", *arguments]))
    except InputError as error:
        print(f"cointrank: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"cointrank: {OUT_OF_MEMORY}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return int(outputs.status) if was_read else PIPE_CLOSED
