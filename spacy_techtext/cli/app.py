"""The command's entry point: its subcommands, and errors as one line."""

import sys
from importlib import import_module
from importlib.util import find_spec

import typer

from spacy_techtext.common.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def techtext() -> None:
    """Annotate technical text: articles, manuals and scans."""


for _name in ("annotate", "learn", "suggest", "review", "rules", "build"):
    if find_spec(f"spacy_techtext.cli.{_name}"):
        _command = getattr(import_module(f"spacy_techtext.cli.{_name}"), _name)
        app.add_typer(_command, name=_name) if isinstance(_command, typer.Typer) else app.command()(_command)


def main() -> None:
    try:
        app(prog_name="techtext")
    except InputError as error:
        sys.exit(f"techtext: {error}")
    except OSError as error:
        sys.exit(f"techtext: {error.filename}: {error.strerror}" if error.filename else f"techtext: {error}")
