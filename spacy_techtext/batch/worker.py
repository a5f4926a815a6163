"""The shard function: what a local process and a cluster's worker both run."""

import contextlib
import tempfile
import threading
import warnings
from collections.abc import Callable, Generator, Iterable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from spacy.tokens import Doc

from spacy_techtext import __version__
from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Done, Job, Result, Shard
from spacy_techtext.batch.saved import SavedDocs, components_done, write_note
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS
from spacy_techtext.output.summary import count_annotations
from spacy_techtext.reading.attributes import get_format, get_source
from spacy_techtext.tokenizer.component import MarkupTokenizer

TOKENIZER = "tokenizer"
# The vocabulary keeps this many words for good, so that the common ones are not made anew for each document.
_LASTING_WORDS = 20_000


class Annotator:
    """A job's pipeline, loaded once."""

    def __init__(self, job: Job, run_id: str) -> None:
        if job.version != __version__:
            raise InputError(f"a worker has spacy-techtext {__version__}, but the command has {job.version}")
        self.job, self.run_id = job, run_id
        with contextlib.chdir(job.directory) if job.directory.is_dir() else contextlib.nullcontext():
            self._nlp = job.recipe.load()
            self._digests = {name: job.recipe.options_digest(name) for name in self._nlp.pipe_names}
        self._steps = self._nlp.pipeline[: self._step_count()]
        self._takes_format = isinstance(self._nlp.tokenizer, MarkupTokenizer)
        if job.format:
            if not self._takes_format:
                raise InputError("--format needs a pipeline with the techtext tokenizer")
            self._tokenize("")  # An unknown format is the command's fault, not each document's.

    def annotate(self, inputs: Iterable[Input]) -> Generator[tuple[Input, Callable[[], Doc]], None, None]:
        """Each input, and a function that makes its Doc. The Doc is valid only until the next input is taken."""
        # The Docs of one .spacy file share their strings, so they are forgotten together.
        for _, group in groupby(inputs, lambda item: id(item if item.index is None else item.content)):
            items = list(group)
            is_saved = items[0].index is not None
            saved = SavedDocs(items[0].data()) if is_saved else None
            is_full = is_saved or len(self._nlp.vocab) >= _LASTING_WORDS
            with self._nlp.memory_zone() if is_full else contextlib.nullcontext():
                for item in items:
                    yield item, partial(self._make, item, saved)

    def _make(self, item: Input, saved: SavedDocs | None) -> Doc:
        doc = saved.doc(item.index or 0, self._nlp.vocab) if saved else self._tokenize(item.text())
        done = components_done(doc)
        if any(name in done and digest not in ("", done[name]) for name, digest in self._digests.items()):
            # Running a component again would not undo what later ones built on its first results.
            if lost := [name for name, digest in done.items() if digest and not self._digests.get(name)]:
                warnings.warn(f"it is annotated anew, without its earlier options for {', '.join(lost)}", stacklevel=1)
            doc, done = self._tokenize(get_source(doc), get_format(doc)), {}
        for name, component in self._steps:
            if name not in done:
                doc = component(doc)
                done[name] = self._digests[name]
        write_note(doc, item.id, item.name, done)
        return doc

    def _tokenize(self, source: str, format: str | None = None) -> Doc:
        tokenizer: Any = self._nlp.tokenizer
        format = self.job.format or format
        return tokenizer(source, format=format) if format and self._takes_format else self._nlp.make_doc(source)

    def _step_count(self) -> int:
        names = [TOKENIZER, *self._nlp.pipe_names]
        if self.job.until and self.job.until not in names:
            raise InputError(f"--until: the pipeline has no {self.job.until!r}; choose from {', '.join(names)}")
        return names.index(self.job.until or names[-1])


_lock = threading.Lock()  # A Dask worker may have several threads, but a pipeline serves one at a time.
_annotator: Annotator | None = None


def annotator_for(job: Job, run_id: str) -> Annotator:
    global _annotator
    if _annotator is None or _annotator.run_id != run_id:
        _annotator = None  # Free the last run's pipeline first.
        _annotator = Annotator(job, run_id)
    return _annotator


def run_shard(job: Job, scratch: Path, shard: Shard, advance: Callable[[int], object] = int) -> Result:
    """Annotate a shard into files under `scratch`, a folder of this run's. The coordinator publishes them."""
    if not scratch.is_dir():
        raise InputError(f"a worker cannot see {scratch}; all workers need the same paths to the inputs and the output")
    output, result = FORMATS[job.to], Result()
    with _lock:
        annotator = annotator_for(job, str(scratch))
        # Each attempt has its own folder: a worker that was given up for dead may still be writing.
        folder = Path(tempfile.mkdtemp(dir=scratch))
        with (
            contextlib.closing(output.sink(folder, shard.name, output.suffix)) as sink,
            contextlib.closing(annotator.annotate(shard.inputs)) as annotated,
        ):
            for item, make_doc in annotated:
                rendered = _render(job, item, make_doc, result)
                if rendered is not None:
                    sink.add(rendered, item.name)
                advance(item.progress)
        result.files = sink.files
    return result


def _render(job: Job, item: Input, make_doc: Callable[[], Doc], result: Result) -> Any:
    """What the format makes of one document, or None if that failed. Either way, `result` says so."""
    with warnings.catch_warnings(record=True) as caught:
        try:
            done = Done(item.id, item.origin, item.stamp, item.checksum())
            doc = make_doc()
            rendered = FORMATS[job.to].render(doc, item.id, job.tokens)
            result.counts.update(count_annotations(doc))
        except Exception as error:  # One document must not end a run of millions, even through a fault of ours.
            cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
            cause = " ".join(cause.splitlines())
            result.failures.append(cause if cause.startswith(item.place) else f"{item.place}: {cause}")
            return None
    result.done.append(done)
    result.warnings.extend(f"{item.place}: {warning.message}" for warning in caught)
    return rendered
