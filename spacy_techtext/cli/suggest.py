"""techtext suggest"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console

from spacy_techtext.cli import options
from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.wording import counted
from spacy_techtext.workbench import DATA
from spacy_techtext.workbench.decisions import EntryFile, rejections_path, write_safely
from spacy_techtext.workbench.sheet import read_sheet, sheet_text

if TYPE_CHECKING:
    from spacy.language import Language

    from spacy_techtext.batch.item import Input
    from spacy_techtext.workbench.candidates import CandidateCounter

_UNUSED = ("techtext_entities", "techtext_chunker", "techtext_patterns", "techtext_kernels", "techtext_merge")


def suggest(
    files: options.Inputs,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The sheet; standard output if left out.")
    ] = None,
    top: Annotated[int | None, typer.Option(metavar="N", min=1, help="Keep only the most useful.")] = None,
    min_count: Annotated[int, typer.Option(metavar="N", min=1, help="Leave out what occurs less often.")] = 1,
    morphology: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Add rules that propose categories. May be repeated.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The encoding, in place of the guess.")] = None,
    preset: options.Preset = None,
    pipeline: options.Pipeline = None,
    lexicon: options.Lexicons = None,
    settings: options.Settings = None,
) -> None:
    """Rank a corpus's unknown words and new phrases, as a sheet to review."""
    from spacy_techtext.batch.inputs import read_inputs
    from spacy_techtext.batch.item import InputOptions
    from spacy_techtext.lexicon.component import TermFinder, lexicon_of
    from spacy_techtext.workbench.candidates import CandidateCounter, CandidateExtractor
    from spacy_techtext.workbench.categories import CategoryGuesser
    from spacy_techtext.workbench.suggestions import SuggestionRanker

    nlp = options.load_pipeline(preset, pipeline, lexicon, None, settings)
    finder = next((pipe for _, pipe in nlp.pipeline if isinstance(pipe, TermFinder)), None)
    if finder is None or "techtext_subgrammar" not in nlp.pipe_factories.values():
        raise InputError("suggest needs a pipeline with techtext_lexicon and techtext_subgrammar")
    known, rules = (
        lexicon_of(finder),
        CategoryGuesser(ResourceFiles(DATA, ".toml", ["common", *map(str, morphology or ())])),
    )
    rejections = [EntryFile(rejections_path(path)) for path in lexicon or ()]
    if output:
        _check_output(output, lambda form: bool(known.entry_for(form)) or any(form in file for file in rejections))
    counter = CandidateCounter(CandidateExtractor(known, rules))
    failures = _read(nlp, read_inputs(files, InputOptions(encoding)), counter)
    if not counter.documents:
        raise InputError(f"found no documents in {', '.join(files)}")
    ranked = SuggestionRanker(counter, known, rules).suggestions(form for file in rejections for form in file.forms())
    suggestions = [suggestion for suggestion in ranked if suggestion.occurrences >= min_count][:top]
    if output:
        write_safely(output, sheet_text(suggestions, "," if output.suffix.lower() == ".csv" else "\t"))
        tally = f"{counted(len(suggestions), 'suggestion')} from {counted(counter.documents, 'document')}"
        typer.echo(f"{output}: {tally}.", err=True)
    else:
        typer.echo(sheet_text(suggestions).removeprefix("\ufeff"), nl=False)
    raise typer.Exit(1 if failures else 0)


def _check_output(output: Path, is_decided: Callable[[str], bool]) -> None:
    """Neither a file of another kind nor someone's marks may be written over."""
    if output.is_dir() or not output.parent.is_dir():
        raise InputError.at(output, None, "name a file in a folder that exists")
    if not output.is_file() or not output.stat().st_size:
        return
    try:
        earlier = read_sheet(output)
    except InputError:
        earlier = None
    if earlier is None or not all(suggestion.reason for suggestion in earlier):
        raise InputError.at(output, None, "it exists and is not a sheet of suggestions; name another file")
    if any(suggestion.is_accepted is not None and not is_decided(suggestion.form) for suggestion in earlier):
        advice = "import them with techtext review and pass that --lexicon, or name another file"
        raise InputError.at(output, None, f"it holds decisions that would be lost; {advice}")


def _read(nlp: "Language", inputs: Iterable["Input"], counter: "CandidateCounter") -> int:
    """Returns the number of documents that could not be read."""
    failures, console = 0, Console(stderr=True)
    unused = [name for name, factory in nlp.pipe_factories.items() if factory in _UNUSED]
    with console.status("Reading") as status:
        for document in inputs:
            try:
                with nlp.memory_zone():
                    counter.add(nlp(document.text(), disable=unused))
            except InputError as error:
                failures += 1
                place = "" if str(error).startswith(document.place) else f"{document.place}: "
                console.out(f"techtext: {place}{error}", highlight=False)
            status.update(f"Documents read: {counter.documents:,}")
    return failures
