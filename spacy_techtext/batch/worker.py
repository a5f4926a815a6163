"""Annotate and write one shard: what a local process and a cluster's worker both run."""

import contextlib
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from spacy.tokens import Doc, DocBin

from spacy_techtext import __version__
from spacy_techtext.batch.isolation import at_place, describe_error
from spacy_techtext.batch.item import Input
from spacy_techtext.batch.job import Job, Shard, ShardResult, WrittenDocument
from spacy_techtext.batch.recipe import TOKENIZER
from spacy_techtext.batch.saved import components_done, write_note
from spacy_techtext.core.batching import batches
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS, NamedDoc, RenderOptions
from spacy_techtext.output.summary import count_annotations
from spacy_techtext.reading.attributes import get_format, get_source
from spacy_techtext.tokenizer.component import MarkupTokenizer

Advance = Callable[[int, int], object]  # Given a number of finished documents, and the bytes of input that they were.
# The vocabulary keeps this many words for good, so that the common ones are not made anew for each batch.
_LASTING_WORDS = 20_000
_BATCH_DOCUMENTS, _BATCH_BYTES = 1_000, 200_000


class _ReadInput(NamedTuple):
    item: Input
    source: str | DocBin
    written: WrittenDocument
    warnings: list[str]


class Annotator:
    """A job's pipeline, loaded once."""

    def __init__(self, job: Job) -> None:
        if job.version != __version__:
            raise InputError(f"a worker has spacy-techtext {__version__}, but the command has {job.version}")
        self.job = job
        with contextlib.chdir(job.directory) if job.directory.is_dir() else contextlib.nullcontext():
            self._nlp = job.recipe.load()
            self.digests = job.recipe.digests(self._nlp)
        if job.digests not in (None, self.digests):
            raise InputError("a worker finds other content in a lexicon, rule or data file than the command did")
        self._digests = {name: self.digests.get(name, "") for name in self._nlp.pipe_names}
        self._steps = self._nlp.pipeline[: self._step_count()]
        self._takes_format = isinstance(self._nlp.tokenizer, MarkupTokenizer)
        if job.format:
            if not self._takes_format:
                raise InputError("--format needs a pipeline with the techtext tokenizer")
            self._tokenize("")  # An unknown format is the command's fault, not each document's.

    def memory_zone(self) -> contextlib.AbstractContextManager[Any]:
        """Docs are valid only within it, since a full vocabulary forgets their new words."""
        return self._nlp.memory_zone() if len(self._nlp.vocab) >= _LASTING_WORDS else contextlib.nullcontext()

    def start(self, source: str | DocBin) -> tuple[Doc, dict[str, str]]:
        """A Doc, and the components that have run on it."""
        if isinstance(source, str):
            return self._tokenize(source), {}
        [doc] = source.get_docs(self._nlp.vocab)
        done = components_done(doc)
        if not any(name in done and digest not in ("", done[name]) for name, digest in self._digests.items()):
            return doc, done
        # Running a component again would not undo what later ones built on its first results.
        if lost := [name for name, digest in done.items() if digest and not self._digests.get(name)]:
            warnings.warn(f"it is annotated anew, without its earlier options for {', '.join(lost)}", stacklevel=1)
        return self._tokenize(get_source(doc), get_format(doc)), {}

    def finish(self, started: list[tuple[Doc, dict[str, str]]], items: list[Input]) -> list[NamedDoc]:
        """Run each component on all the Docs that it has not seen."""
        docs = [doc for doc, _ in started]
        for name, component in self._steps:
            if places := [place for place, (_, done) in enumerate(started) if name not in done]:
                waiting, pipe = [docs[place] for place in places], getattr(component, "pipe", None)
                results = pipe(waiting, batch_size=len(waiting)) if pipe else map(component, waiting)
                for place, doc in zip(places, results, strict=True):
                    docs[place] = doc
        ran = {name: self._digests[name] for name, _ in self._steps}
        for doc, (_, done), item in zip(docs, started, items, strict=True):
            write_note(doc, item.id, item.name, ran | done)
        return [NamedDoc(doc, item.id, item.name, item.original) for doc, item in zip(docs, items, strict=True)]

    def _tokenize(self, source: str, format: str | None = None) -> Doc:
        if not self._takes_format:
            return self._nlp.make_doc(str(source))  # spaCy's own tokenizers take no subclass of str.
        tokenizer: Any = self._nlp.tokenizer
        doc: Doc = tokenizer(source, format=self.job.format or format)
        return doc

    def _step_count(self) -> int:
        names = [TOKENIZER, *self._nlp.pipe_names]
        if self.job.until and self.job.until not in names:
            raise InputError(f"--until: the pipeline has no {self.job.until!r}; choose from {', '.join(names)}")
        return names.index(self.job.until or names[-1])


_lock = threading.Lock()  # A Dask worker may have several threads, but a pipeline serves one at a time.
_annotators: dict[str, Annotator] = {}


def annotator_for(job: Job) -> Annotator:
    if job.id not in _annotators:
        _annotators.clear()  # Free the last run's pipeline first.
        _annotators[job.id] = Annotator(job)
    return _annotators[job.id]


def with_digests(job: Job, *, keep_pipeline: bool) -> Job:
    """Only loading the pipeline shows which files it reads, since a rule file may include others."""
    if not job.recipe.changes_components():
        return job
    digests = annotator_for(job).digests
    if not keep_pipeline:
        _annotators.clear()
    return replace(job, digests=digests)


def run_shard(job: Job, scratch: Path, shard: Shard, advance: Advance | None = None) -> ShardResult:
    """Annotate a shard into files under `scratch`, a folder of this run's. The coordinator publishes them."""
    if not scratch.is_dir():
        raise InputError(f"a worker cannot see {scratch}; all workers need the same paths to the inputs and the output")
    output, result = FORMATS[job.to], ShardResult()
    with _lock:
        annotator = annotator_for(job)
        # Each attempt has its own folder: a worker that was given up for dead may still be writing.
        folder = Path(tempfile.mkdtemp(dir=scratch))
        with contextlib.closing(output.sink(folder, shard.name, output.suffix)) as sink:
            for items in batches(shard.inputs, _BATCH_DOCUMENTS, attrgetter("size"), _BATCH_BYTES):
                with annotator.memory_zone():
                    for rendered in _render(annotator, list(_read(items, result)), result):
                        sink.add(rendered)
                if advance:
                    advance(len(items), sum(item.progress for item in items))
        result.files = sink.files
    return result


def _read(items: list[Input], result: ShardResult) -> Iterator[_ReadInput]:
    for item in items:
        try:
            written = WrittenDocument(item.id, item.origin, item.stamp, item.checksum())
            if isinstance(item.content, str | DocBin):
                read = _ReadInput(item, item.content, written, [])
            else:
                with warnings.catch_warnings(record=True) as caught:
                    read = _ReadInput(item, item.text(), written, _messages(caught, item))
        except Exception as error:  # One document must not end a run of millions, even through a fault of ours.
            message = describe_error(error, item.place)
            result.failures.append(message + " with --password" * message.endswith("give its password"))
        else:
            yield read


def _render(annotator: Annotator, batch: list[_ReadInput], result: ShardResult) -> list[Any]:
    """What the format makes of a batch, less the documents that fail. `result` says which did."""
    job, started, ready = annotator.job, [], []
    for read in batch:
        with warnings.catch_warnings(record=True) as caught:
            try:
                started.append(annotator.start(read.source))
            except Exception as error:
                result.failures.append(describe_error(error, read.item.place))
            else:
                ready.append((read, _messages(caught, read.item)))
    if not ready:
        return []
    failure: Exception | None = None
    with warnings.catch_warnings(record=True) as caught:
        try:
            docs = annotator.finish(started, [read.item for read, _ in ready])
            rendered = FORMATS[job.to].render(docs, RenderOptions(job.tokens, job.reading.password))
            counts = count_annotations([named.doc for named in docs])
        except Exception as error:
            failure = error
    if (failure or caught) and len(ready) > 1:  # Halving finds the document that is at fault.
        reads, half = [read for read, _ in ready], len(ready) // 2
        parts = [reads[:half], reads[half:]] if failure else [[read] for read in reads]
        return [piece for part in parts for piece in _render(annotator, part, result)]
    if failure:
        result.failures.append(describe_error(failure, ready[0][0].item.place))
        return []
    for read, messages in ready:
        result.done.append(read.written)
        result.warnings += [*read.warnings, *messages, *_messages(caught, read.item)]
    result.counts.update(counts)
    return [rendered]


def _messages(caught: list[warnings.WarningMessage], item: Input) -> list[str]:
    return [at_place(str(warning.message), item.place) for warning in caught]
