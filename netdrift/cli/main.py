"""The entry point: registers the commands, and turns errors into one message and an exit code."""

import io
import shlex
import sys
import warnings
from typing import Annotated, Any

import typer

import netdrift
from netdrift.cli import console
from netdrift.cli.analyze import analyze
from netdrift.cli.compare import compare
from netdrift.cli.fit import fit
from netdrift.cli.fixation import fixation
from netdrift.cli.options import with_option_groups
from netdrift.cli.simulate import simulate
from netdrift.errors import NetdriftError, NetdriftWarning

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (analyze, fixation, simulate, compare, fit):
    app.command(no_args_is_help=True)(with_option_groups(command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"netdrift {netdrift.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Neutral evolution on networks. An edge u → v carries offspring, or speech, from u to v."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    seen: list[str] = []
    console.invocation = console.Invocation(
        shlex.join(["netdrift", *(sys.argv[1:] if arguments is None else arguments)]), seen
    )

    def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
        if console.in_flags(str(message)) not in seen:
            seen.append(console.in_flags(str(message)))
            console.tell(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", NetdriftWarning)
        warnings.showwarning = show_warning
        try:
            app(arguments, prog_name="netdrift")
        except NetdriftError as error:
            console.tell(f"error: {error}")
            raise SystemExit(2) from None
