"""The command's entry point: its subcommands, and errors as one line."""

import sys
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from spacy_techtext.core.errors import InputError

# Each is the function or the group of that name, in the module of that name.
_SUBCOMMANDS = {
    "annotate": "Annotate documents, and write tables, text or pages.",
    "find": "Search the tables for values, frames and arguments.",
    "learn": "Learn a scanned corpus's words and misreadings.",
    "suggest": "Rank unknown words and new phrases for review.",
    "review": "Accept or reject the suggestions.",
    "build": "Save a preset with your lexicons and rules.",
    "rules": "Check, test or explain a rule file.",
}


class _LazyGroup(TyperGroup):
    """Imports only the subcommand that is run, so that listing them needs no spaCy."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_SUBCOMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return TyperCommand(cmd_name, help=_SUBCOMMANDS[cmd_name]) if cmd_name in _SUBCOMMANDS else None

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        self.commands = {name: self.get_command(ctx, name) for name in _SUBCOMMANDS}  # For "Did you mean".
        name, command, rest = super().resolve_command(ctx, args)
        if name is not None:
            found, holder = getattr(import_module(f"spacy_techtext.cli.{name}"), name), typer.Typer()
            holder.add_typer(found, name=name) if isinstance(found, typer.Typer) else holder.command(name)(found)
            command = typer.main.get_group(holder).commands[name]
        return name, command, rest


# The list of subcommands is plain text: importing Rich would take longer than all the rest.
app = typer.Typer(
    cls=_LazyGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)


@app.callback()
def techtext() -> None:
    """Annotate technical text, and ask questions of the results."""


def main() -> None:
    try:
        app(prog_name="techtext")
    except InputError as error:
        sys.exit(f"techtext: {error}")
    except OSError as error:
        sys.exit(f"techtext: {error.filename}: {error.strerror}" if error.filename else f"techtext: {error}")
