"""techtext build"""

import re
from dataclasses import replace
from importlib.metadata import version as installed_version
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_techtext.cli import options
from spacy_techtext.core.errors import InputError

_DISTRIBUTION = "spacy-techtext"
_ABBREVIATIONS = "nlp.tokenizer.abbreviations"
_NAME = re.compile(r"[a-z][a-z0-9]*(?:_[a-z0-9]+)*")
_VERSION = re.compile(r"(?:0|[1-9]\d*)(?:\.(?:0|[1-9]\d*))*(?:(?:a|b|rc|\.post|\.dev)\d+)?")


def build(
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to save the pipeline in.")],
    name: Annotated[
        str | None, typer.Option("--name", metavar="NAME", help="The package's name, in place of the folder's.")
    ] = None,
    version: Annotated[str, typer.Option("--version", metavar="VERSION", help="The package's version.")] = "1.0.0",
    preset: options.Preset = None,
    pipeline: options.Pipeline = None,
    lexicon: options.Lexicons = None,
    rules: options.Rules = None,
    abbreviations: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Add a list of abbreviations. May be repeated.", rich_help_panel="Pipeline"),
    ] = None,
    settings: options.Settings = None,
) -> None:
    """Save a preset with your lexicons, rules and abbreviations, for spacy.load and spacy package."""
    from spacy.util import get_minor_version_range  # --help needs no spaCy.

    name = name or "_".join(re.findall("[a-z][a-z0-9]*", output.resolve().name.lower())) or "pipeline"
    if not _NAME.fullmatch(name):
        raise InputError(f"--name takes lower-case letters, digits and underscores, not {name!r}")
    if not _VERSION.fullmatch(version):
        raise InputError(f"--version takes a version such as 1.0.0, not {version!r}")
    if output.is_file() or (output.is_dir() and any(output.iterdir()) and not (output / "meta.json").is_file()):
        raise InputError.at(output, None, "it exists and is not a saved pipeline; name a new folder")
    recipe = options.make_recipe(preset, pipeline, lexicon, rules, options.parse_settings(settings))
    if abbreviations:
        listed = [*recipe.settings.get(_ABBREVIATIONS, _abbreviations_in(pipeline)), *map(str, abbreviations)]
        recipe = replace(recipe, settings={**recipe.settings, _ABBREVIATIONS: listed})
    nlp = recipe.load()
    others = [requirement for requirement in nlp.meta.get("requirements", []) if _DISTRIBUTION not in requirement]
    ours = _DISTRIBUTION + get_minor_version_range(installed_version(_DISTRIBUTION))
    nlp.meta.update(name=name, version=version, requirements=[ours, *others])
    output.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)
    typer.echo(f"Saved {nlp.lang}_{name} {version} in {output}.")


def _abbreviations_in(pipeline: Path | None) -> Any:
    """A saved pipeline keeps those that it was built with."""
    from spacy.util import load_config

    if pipeline is None or not (pipeline / "config.cfg").is_file():
        return []
    return load_config(pipeline / "config.cfg")["nlp"]["tokenizer"].get("abbreviations", [])
