"""The options that choose and extend a pipeline, which several subcommands share."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spacy_techtext.core.errors import InputError
from spacy_techtext.presets import preset_names

if TYPE_CHECKING:
    from spacy.language import Language

    from spacy_techtext.batch.recipe import Recipe

_PANEL = "Pipeline"

Inputs = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="Files, folders, patterns, .zip or .tar.gz archives, data sets, or - for standard input.",
        show_default=False,
    ),
]
Preset = Annotated[
    str | None, typer.Option("--preset", metavar="NAME", help=f"{', '.join(preset_names())}.", rich_help_panel=_PANEL)
]
Pipeline = Annotated[
    Path | None,
    typer.Option("--pipeline", metavar="DIR", help="A saved pipeline, in place of a preset.", rich_help_panel=_PANEL),
]
Lexicons = Annotated[
    list[Path] | None,
    typer.Option("--lexicon", metavar="FILE", help="Add a lexicon. May be repeated.", rich_help_panel=_PANEL),
]
Rules = Annotated[
    list[Path] | None,
    typer.Option("--rules", metavar="FILE", help="Add a rule file. May be repeated.", rich_help_panel=_PANEL),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Set a limit or a config value. May be repeated.", rich_help_panel=_PANEL
    ),
]


def option(panel: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    """An option that --help lists under the heading `panel`."""
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, **more)


def load_pipeline(
    preset: str | None = None,
    pipeline: Path | None = None,
    lexicons: Iterable[Path] | None = None,
    rules: Iterable[Path] | None = None,
    settings: Iterable[str] | None = None,
    *,
    default: str = "science",
) -> "Language":
    """The pipeline that the shared options ask for; `default` is the preset where they name none."""
    return make_recipe(preset, pipeline, lexicons, rules, parse_settings(settings), default=default).load()


def make_recipe(
    preset: str | None,
    pipeline: Path | None,
    lexicons: Iterable[Path] | None,
    rules: Iterable[Path] | None,
    settings: Mapping[str, Any],
    *,
    default: str = "science",
) -> "Recipe":
    from spacy_techtext.batch.recipe import Recipe  # It imports spaCy, which --help does not need.

    if preset and pipeline:
        raise InputError("give --preset or --pipeline, not both")
    return Recipe(
        preset or default,
        str(pipeline) if pipeline else None,
        tuple(map(str, lexicons or ())),
        tuple(map(str, rules or ())),
        {_full_name(name): value for name, value in settings.items()},
    )


def parse_settings(assignments: Iterable[str] | None) -> dict[str, Any]:
    """A value is JSON, as in a config file; what is not JSON is a string."""
    settings = {}
    for assignment in assignments or ():
        name, equals, value = map(str.strip, assignment.partition("="))
        if not (name and equals):
            raise InputError(f"--set takes NAME=VALUE, not {assignment!r}")
        try:
            settings[name] = json.loads(value)
        except ValueError:
            settings[name] = value
    return settings


def _full_name(name: str) -> str:
    """A bare name is the tokenizer's setting, and COMPONENT.NAME a component's."""
    if "." not in name:
        return f"nlp.tokenizer.{name}"
    return name if name.startswith(("nlp.", "components.")) else f"components.{name}"
