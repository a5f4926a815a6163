"""techtext learn"""

from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from spacy_techtext.cli import options
from spacy_techtext.core.errors import InputError

if TYPE_CHECKING:
    from spacy.language import Language
    from spacy.tokens import Doc

    from spacy_techtext.batch.item import Input
    from spacy_techtext.ocr.core_lexicon import CoreLexicon

_VARIANTS_SHOWN = 6
_PHRASES_CONSIDERED = 5_000


def learn(
    files: options.Inputs,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to save the pipeline in.")],
    top: Annotated[int, typer.Option(metavar="N", min=0, help="How many words and collocations to show.")] = 20,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The encoding, in place of the guess.")] = None,
    preset: options.Preset = None,
    pipeline: options.Pipeline = None,
    lexicon: options.Lexicons = None,
    rules: options.Rules = None,
    settings: options.Settings = None,
) -> None:
    """Learn a scanned corpus's own words and misreadings, and save a pipeline that repairs them."""
    from spacy_techtext.batch.inputs import read_inputs
    from spacy_techtext.batch.item import InputOptions
    from spacy_techtext.ocr.component import OcrCorrector

    if output.is_file() or (output.is_dir() and any(output.iterdir()) and not (output / "meta.json").is_file()):
        raise InputError.at(output, None, "it exists and is not a saved pipeline; name a new folder")
    nlp = options.load_pipeline(preset, pipeline, lexicon, rules, settings, default="ocr")
    ocr = next((pipe for _, pipe in nlp.pipeline if isinstance(pipe, OcrCorrector)), None)
    if ocr is None:
        raise InputError("learn needs a pipeline with techtext_ocr, such as the preset ocr")
    with _LearningProgress(nlp) as progress:
        ocr.learn(
            progress.read(read_inputs(files, InputOptions(encoding)), ", ".join(files)), progress=progress.show_step
        )
    output.mkdir(parents=True, exist_ok=True)
    nlp.to_disk(output)
    for line in _report(ocr.lexicon, top) if top else ():
        typer.echo(line)
    typer.echo(f"Saved {output}: entries: {len(ocr.lexicon.entries):,}; documents read: {progress.documents:,}.")
    raise typer.Exit(1 if progress.failures else 0)


class _LearningProgress(Progress):
    """Reads the documents and shows progress: as a bar on a terminal, and elsewhere as a line for each step."""

    def __init__(self, nlp: "Language") -> None:
        console = Console(stderr=True)
        columns = BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
        super().__init__(*columns, console=console, transient=True, disable=not console.is_terminal)
        self._nlp = nlp
        self._task = self.add_task("Reading", total=None)
        self.documents = self.failures = 0

    def read(self, inputs: Iterable["Input"], names: str) -> Iterator["Doc"]:
        has_text = False
        for document in inputs:
            try:
                doc = self._nlp.make_doc(document.text())
            except InputError as error:
                self.failures += 1
                place = "" if str(error).startswith(document.place) else f"{document.place}: "
                self.console.out(f"techtext: {place}{error}", highlight=False)
                continue
            self.documents += 1
            has_text = has_text or any(not token.is_space for token in doc)
            self.update(self._task, description=f"Documents read: {self.documents:,}")
            yield doc
        if not has_text:
            raise InputError(f"found no text to learn from in {names}")

    def show_step(self, done: int, steps: int) -> None:
        description = f"Learning: {done} of {steps} steps done"
        self.update(self._task, completed=done, total=steps, description=description)
        if self.disable:
            self.console.out(description, highlight=False)


def _report(lexicon: "CoreLexicon", top: int) -> Iterator[str]:
    entries = lexicon.entries[:top]
    width = max((len(entry.head) for entry in entries), default=0)
    yield "Top words (rank, head, frequency, variants)"
    for rank, (head, frequency, variants) in enumerate(entries, 1):
        hidden = len(variants) - _VARIANTS_SHOWN
        shown = ", ".join(islice(variants, _VARIANTS_SHOWN)) + (f" and {hidden:,} more" if hidden > 0 else "")
        yield f"{rank:>6}  {head:{width}}  {frequency:>7,}  {shown}".rstrip()
    yield "\nBest collocations (weight, frequency, lemmas)"
    # Runs such as "of the" and "the text" say little about a domain, and are shown last.
    is_full = lexicon.similarity.has_variants
    best = sorted(
        lexicon.collocations(max(top, _PHRASES_CONSIDERED)),
        key=lambda run: not (is_full(run.lemmas[-1]) and any(map(is_full, run.lemmas[:-1]))),
    )
    for lemmas, frequency, weight in best[:top]:
        yield f"{weight:>8.3f}  {frequency:>7,}  {' '.join(lemmas)}"
    yield ""
