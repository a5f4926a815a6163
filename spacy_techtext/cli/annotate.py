"""techtext annotate"""

import os
import signal
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_techtext.batch.folder import OutputFolder
from spacy_techtext.batch.inputs import read_inputs
from spacy_techtext.batch.item import InputOptions
from spacy_techtext.batch.job import Job
from spacy_techtext.batch.run import CorpusRun, Output
from spacy_techtext.batch.stream import OutputStream
from spacy_techtext.cli import options
from spacy_techtext.cli.report import Report
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.formats import FORMATS
from spacy_techtext.output.parquet import require_pyarrow

_BY_SUFFIX = {format.suffix: name for name, format in FORMATS.items()} | {".htm": "html", ".ndjson": "jsonl"}
_READING_LIMITS = ("max_bytes", "max_unpacked_bytes")
_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141


def _option(panel: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=panel, **more)


def annotate(
    files: options.Inputs,
    to: Annotated[str | None, _option("Output", "FORMAT", f"{', '.join(FORMATS)}.", "--to")] = None,
    output: Annotated[
        Path | None, _option("Output", "PATH", "A file, or a folder, in which a run can be resumed.", "--output", "-o")
    ] = None,
    tokens: Annotated[
        bool, _option("Output", None, "Add the table of tokens to Parquet or JSONL.", "--tokens")
    ] = False,
    preset: options.Preset = None,
    pipeline: options.Pipeline = None,
    lexicon: options.Lexicons = None,
    rules: options.Rules = None,
    settings: options.Settings = None,
    until: Annotated[
        str | None,
        _option("Pipeline", "COMPONENT", "Stop after it, and write .spacy files to take up later.", "--until"),
    ] = None,
    format: Annotated[
        str | None, _option("Input", "NAME", "plain, jats, html or another dialect, in place of the guess.", "--format")
    ] = None,
    encoding: Annotated[
        str | None, _option("Input", "NAME", "The encoding, in place of the guess.", "--encoding")
    ] = None,
    include: Annotated[
        list[str] | None, _option("Input", "PATTERN", "In folders and archives, read only such names.", "--include")
    ] = None,
    text_field: Annotated[str, _option("Input", "NAME", "The field of JSONL that holds the text.")] = "text",
    id_field: Annotated[str, _option("Input", "NAME", "The field of JSONL that holds the id.")] = "id",
    jobs: Annotated[int, _option("Running", "N", "Local processes; 0 for one on each core.", "--jobs", "-j")] = 1,
    scheduler: Annotated[str | None, _option("Running", "ADDRESS", "Run on this Dask scheduler's workers.")] = None,
    shard_size: Annotated[
        int | None, _option("Running", "N", "Documents in a shard, in place of about 8 MB of input.")
    ] = None,
) -> None:
    """Annotate documents, and print a summary or write tables, text, XML or a page."""
    values = options.parse_settings(settings)
    reading = InputOptions(_checked(encoding), text_field, id_field, tuple(include or ()), **_take_limits(values))
    to = _format_of(to, output, until, tokens)
    _check_running(jobs, scheduler, shard_size)
    job = Job(options.make_recipe(preset, pipeline, lexicon, rules, values), to, reading, tokens, until, format)
    run = CorpusRun(job, _open(output, job), jobs or _cores(), scheduler, shard_size)
    _carry_out(run, files, output)


def _carry_out(run: CorpusRun, files: list[str], output: Path | None) -> None:
    report = Report(run, files, output)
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
    if not run.tally.met:
        raise InputError(f"found no documents in {', '.join(files)}")
    report.summarize()
    raise typer.Exit(1 if run.tally.failed else 0)


def _format_of(to: str | None, output: Path | None, until: str | None, tokens: bool) -> str:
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
    if output is None and (to == "parquet" or (to == "spacy" and sys.stdout.isatty())):
        raise InputError(f"say with -o where to write the {FORMATS[to].suffix} files")
    if to == "parquet":
        require_pyarrow()
    return to


def _open(output: Path | None, job: Job) -> Output:
    if output is None or str(output) == "-":
        return OutputStream(None, job.to)
    is_device = output.exists() and not (output.is_dir() or output.is_file())
    is_file = not output.is_dir() and (is_device or output.suffix.lower() in _BY_SUFFIX)
    return OutputStream(output, job.to) if is_file and job.to != "parquet" else OutputFolder(output, job.settings())


def _take_limits(settings: dict[str, Any]) -> dict[str, int]:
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


def _checked(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf8")
    except LookupError:
        raise InputError(f"--encoding: there is no encoding {encoding!r}") from None
    return encoding


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
