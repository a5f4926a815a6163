"""The command's entry point: its subcommands, and errors as one line."""

import sys

import typer

from spacy_techtext.cli.annotate import annotate
from spacy_techtext.cli.build import build
from spacy_techtext.cli.learn import learn
from spacy_techtext.cli.review import review
from spacy_techtext.cli.rules import rules
from spacy_techtext.cli.suggest import suggest
from spacy_techtext.core.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


@app.callback()
def techtext() -> None:
    """Annotate technical text: articles, manuals and scans."""


for _command in (annotate, learn, suggest, review, build):
    app.command()(_command)
app.add_typer(rules, name="rules")


def main() -> None:
    try:
        app(prog_name="techtext")
    except InputError as error:
        sys.exit(f"techtext: {error}")
    except OSError as error:
        sys.exit(f"techtext: {error.filename}: {error.strerror}" if error.filename else f"techtext: {error}")
