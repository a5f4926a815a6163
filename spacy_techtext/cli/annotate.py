"""techtext annotate"""

from pathlib import Path
from typing import Annotated

from spacy_techtext.cli import options
from spacy_techtext.cli.options import option

_FORMATS = "summary, parquet, jsonl, csv, spacy, conllu, text, xml, html or pdf."


def annotate(
    files: options.Inputs,
    to: Annotated[str | None, option("Output", "FORMAT", _FORMATS, "--to")] = None,
    output: Annotated[
        Path | None, option("Output", "PATH", "A file, or a folder, in which a run can be resumed.", "--output", "-o")
    ] = None,
    tokens: Annotated[bool, option("Output", None, "Add the table of tokens to Parquet or JSONL.", "--tokens")] = False,
    preset: options.Preset = None,
    pipeline: options.Pipeline = None,
    lexicon: options.Lexicons = None,
    rules: options.Rules = None,
    settings: options.Settings = None,
    until: Annotated[
        str | None,
        option("Pipeline", "COMPONENT", "Stop after it, and write .spacy files to take up later.", "--until"),
    ] = None,
    format: Annotated[
        str | None, option("Input", "NAME", "plain, jats, html or another dialect, in place of the guess.", "--format")
    ] = None,
    encoding: Annotated[
        str | None, option("Input", "NAME", "The encoding, in place of the guess.", "--encoding")
    ] = None,
    include: Annotated[
        list[str] | None, option("Input", "PATTERN", "In folders and archives, read only such names.", "--include")
    ] = None,
    text_field: Annotated[
        str | None,
        option("Input", "NAME", "The field of JSON, CSV, TSV or Parquet that holds the text, if not `text`."),
    ] = None,
    id_field: Annotated[str, option("Input", "NAME", "The field that holds the id.")] = "id",
    password: Annotated[
        str | None, option("Input", "TEXT", "Opens encrypted PDFs.", envvar="TECHTEXT_PASSWORD")
    ] = None,
    ocr_language: Annotated[str, option("Input", "NAME", "Tesseract's name for the language of scans.")] = "eng",
    jobs: Annotated[int, option("Running", "N", "Local processes; 0 for one on each core.", "--jobs", "-j")] = 1,
    scheduler: Annotated[str | None, option("Running", "ADDRESS", "Run on this Dask scheduler's workers.")] = None,
    shard_size: Annotated[
        int | None, option("Running", "N", "Documents in a shard, in place of about 8 MB of input.")
    ] = None,
) -> None:
    """Annotate documents, and print a summary or write tables, text, XML, a page or a marked PDF."""
    # These import spaCy, which --help does not need.
    from spacy_techtext.batch.item import InputOptions
    from spacy_techtext.batch.job import Job
    from spacy_techtext.cli import annotate_run as steps

    values = options.parse_settings(settings)
    reading = InputOptions(
        steps.checked_encoding(encoding),
        text_field,
        id_field,
        tuple(include or ()),
        ocr_language=ocr_language,
        password=password,
        **steps.take_limits(values),
    )
    to = steps.format_of(to, output, until, tokens)
    job = Job(options.make_recipe(preset, pipeline, lexicon, rules, values), to, reading, tokens, until, format)
    steps.run_job(job, files, output, jobs, scheduler, shard_size)
