"""What `techtext annotate` does with its options, and says on standard error: progress, faults and a summary."""

import os
import signal
import sys
import threading
import time
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from spacy_techtext.batch.destinations import OutputFolder, OutputStream
from spacy_techtext.batch.inputs import read_inputs
from spacy_techtext.batch.job import Job
from spacy_techtext.batch.paths import STDIN, find_files
from spacy_techtext.batch.run import CorpusRun, Destination
from spacy_techtext.batch.worker import with_digests
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS
from spacy_techtext.output.parquet import require_pyarrow
from spacy_techtext.output.wording import counted, one_line

_BY_SUFFIX = {format.suffix: name for name, format in FORMATS.items()} | {".htm": "html", ".ndjson": "jsonl"}
_READING_LIMITS = ("max_bytes", "max_unpacked_bytes", "max_pages", "max_pixels")
_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141
_MOST_LISTED = 20  # Where an errors file has them all.
_SINGULARS = {"quantities": "quantity"}


def run_job(
    job: Job, files: list[str], output: Path | None, jobs: int, scheduler: str | None, shard_size: int | None
) -> None:
    _check_running(jobs, scheduler, shard_size)
    if job.to == "pdf" and output and output.is_file() and output.resolve() in (Path(f).resolve() for f in files):
        raise InputError.at(output, None, "it is the input, which is never changed; name another file")
    job = with_digests(job, keep_pipeline=jobs == 1 and not scheduler)
    _carry_out(CorpusRun(job, _open(output, job), jobs or _cores(), scheduler, shard_size), files, output)


def _carry_out(run: CorpusRun, files: list[str], output: Path | None) -> None:
    report = _RunReport(run, files, output)
    advice = "; run the same command to resume" if isinstance(run.output, OutputFolder) else ""
    handler = signal.signal(signal.SIGTERM, signal.default_int_handler)  # A polite kill is as good as Ctrl-C.
    try:
        with report:
            run.annotate(read_inputs(files, run.job.reading))
    except KeyboardInterrupt:
        report.summarize(f"interrupted{advice}")
        raise typer.Exit(_INTERRUPTED) from None
    except BrokenPipeError:  # As after `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise typer.Exit(_PIPE_CLOSED) from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        report.summarize(f"{output or 'standard output'}: {cause}{advice}")
        raise typer.Exit(1) from None
    finally:
        signal.signal(signal.SIGTERM, handler)
    if not run.totals.met:
        raise InputError(f"found no documents in {', '.join(files)}")
    report.summarize()
    raise typer.Exit(1 if run.totals.failed else 0)


def format_of(to: str | None, output: Path | None, until: str | None, tokens: bool) -> str:
    implied = _BY_SUFFIX.get(output.suffix.lower()) if output and not output.is_dir() else None
    if to is None and output and not (implied or until):
        raise InputError(f"say with --to what to write to {output}: {', '.join(FORMATS)}")
    to = to or implied or ("spacy" if until else "summary")
    if to not in FORMATS:
        raise InputError(f"--to: there is no format {to!r}; choose from {', '.join(FORMATS)}")
    if implied and FORMATS[implied].suffix != FORMATS[to].suffix:
        raise InputError(f"--to {to} does not go with the name {output}; name a {FORMATS[to].suffix} file or a folder")
    if tokens and to not in ("parquet", "jsonl"):
        raise InputError("--tokens goes with --to parquet or --to jsonl")
    if output is None and (to == "parquet" or (to in ("spacy", "pdf") and sys.stdout.isatty())):
        raise InputError(f"say with -o where to write the {FORMATS[to].suffix} files")
    if to == "parquet":
        require_pyarrow()
    return to


def _open(output: Path | None, job: Job) -> Destination:
    if output is None or str(output) == "-":
        return OutputStream(None, job.to)
    is_device = output.exists() and not (output.is_dir() or output.is_file())
    is_file = not output.is_dir() and (is_device or output.suffix.lower() in _BY_SUFFIX)
    return OutputStream(output, job.to) if is_file and job.to != "parquet" else OutputFolder(output, job.settings())


def take_limits(settings: dict[str, Any]) -> dict[str, int]:
    """Remove the settings that are the reader's, not the pipeline's."""
    limits = {name: settings.pop(name) for name in _READING_LIMITS if name in settings}
    _check_positive((f"--set {name}", value) for name, value in limits.items())
    return limits


def _check_running(jobs: int, scheduler: str | None, shard_size: int | None) -> None:
    _check_positive([("--jobs", jobs or 1), ("--shard-size", 1 if shard_size is None else shard_size)])
    if scheduler and jobs != 1:
        raise InputError("give --jobs or --scheduler, not both")
    if scheduler and not find_spec("distributed"):
        raise InputError("--scheduler needs Dask; install spacy-techtext with its extra [dask]")


def _check_positive(values: Iterable[tuple[str, object]]) -> None:
    for name, value in values:
        if type(value) is not int or value < 1:
            raise InputError(f"{name} takes a whole number above zero, not {value!r}")


def checked_encoding(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf8")
    except LookupError:
        raise InputError(f"--encoding: there is no encoding {encoding!r}") from None
    return encoding


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _RunReport:
    """Listens to a run. As a context manager it shows the progress bar."""

    def __init__(self, run: CorpusRun, files: list[str], output: Path | None) -> None:
        self._run, self._files, self._output = run, files, output
        self._started = time.monotonic()
        self._failures: list[str] = []
        self._documents = self._warnings = 0
        # A bar would garble results that go to the same terminal.
        has_bar = sys.stderr.isatty() and (output is not None or not sys.stdout.isatty())
        columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}"), TimeRemainingColumn()
        self._bar = Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not has_bar
        )
        self._task = self._bar.add_task("starting", total=None)
        run.on_progress, run.on_failure, run.on_warning = self._advance, self._fail, self._warn

    def __enter__(self) -> None:
        if not self._bar.disable:
            self._bar.start()
            if STDIN not in self._files:  # Listing millions of files must not hold up the work.
                threading.Thread(target=self._measure, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def summarize(self, stopped_by: str = "") -> None:
        """A single document that went to standard output needs no summary."""
        totals = self._run.totals
        if totals.met > 1 or (self._output and totals.met > totals.failed):
            self._say(self._headline())
            if counts := [counted(n, _SINGULARS.get(name, name[:-1]), name) for name, n in totals.counts.items() if n]:
                self._say(", ".join(counts))
        if self._run.job.to == "csv" and totals.written and not totals.counts["tables"]:
            self._say("warning: the input holds no table, so no CSV was written; for its values, see techtext find")
        for failure in self._failures:
            self._say(f"techtext: {failure}")
        if totals.failed > len(self._failures):
            self._say(f"techtext: and {totals.failed - len(self._failures):,} more")
        if totals.failed and self._run.output.errors_file and totals.met > 1:
            self._say(f"The failures are listed in {self._run.output.errors_file}.")
        if stopped_by:
            self._say(f"techtext: {stopped_by}")

    def _headline(self) -> str:
        totals = self._run.totals
        place = f" to {self._output}" if self._output else ""
        parts = [
            f"Wrote {counted(totals.written, 'document')}{place} in {time.monotonic() - self._started:.1f} s",
            totals.earlier and f"{totals.earlier:,} already there",
            totals.repeated and f"{totals.repeated:,} given twice",
            self._warnings and counted(self._warnings, "warning"),
            totals.failed and f"{totals.failed:,} failed",
        ]
        return f"{'; '.join(part for part in parts if isinstance(part, str))}."

    def _measure(self) -> None:
        total = 0
        for file in find_files(self._files, self._run.job.reading.include):
            try:
                total += file.path.stat().st_size
            except OSError:
                continue  # The run itself reports it.
        self._bar.update(self._task, total=total or None)

    def _advance(self, documents: int, size: int) -> None:
        self._documents += documents
        self._bar.update(self._task, advance=size, description=counted(self._documents, "document"))

    def _fail(self, message: str) -> None:
        if len(self._failures) < _MOST_LISTED or not self._run.output.errors_file:
            self._failures.append(message)

    def _warn(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_LISTED:
            self._say(f"warning: {message}")

    def _say(self, line: str) -> None:
        print(one_line(line), file=sys.stderr)
