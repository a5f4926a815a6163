"""techtext rules check, techtext rules test, techtext rules explain"""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer
from spacy.language import Language
from spacy.tokens import Doc, Span

from spacy_techtext.chunker import DATA as CHUNKER_DATA
from spacy_techtext.chunker.cascade import SCANS
from spacy_techtext.cli import options
from spacy_techtext.core.datafiles import user_file
from spacy_techtext.core.encodings import decode
from spacy_techtext.core.errors import InputError
from spacy_techtext.output.wording import counted
from spacy_techtext.patterns import DATA as PATTERNS_DATA
from spacy_techtext.patterns.rulebook import DIALECT
from spacy_techtext.presets import preset_names
from spacy_techtext.rules.failures import furthest_failure, progress
from spacy_techtext.rules.files import RuleFiles, shipped_names
from spacy_techtext.rules.grammar import Stage
from spacy_techtext.rules.model import RuleDefinition, RuleDialect, RuleExample, Rules, StageRules
from spacy_techtext.workbench.rule_examples import chunk_differences, flat_text, frame_differences
from spacy_techtext.workbench.rule_names import pattern_faults, scan_faults

rules = typer.Typer(no_args_is_help=True, help="Check or test a file of patterns or scans, or see what it matches.")

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*')
_SCAN_STATEMENT = re.compile(rf"^[ \t]*+scan\s|=>\s*+(?:{'|'.join(SCANS.actions)})\b", re.MULTILINE)
_FILE_HELP = "A rule file, or the name of one that ships."
_Files = Annotated[list[str], typer.Argument(metavar="FILE...", help=_FILE_HELP, show_default=False)]
_Scans = Annotated[bool, typer.Option("--scans", help="Read it as the chunker's scans, where its rules do not tell.")]


class _Kind(NamedTuple):
    component: str
    setting: str
    folder: Path
    dialect: RuleDialect
    stage: str  # What a group of its rules is called.


class _AddedFile(NamedTuple):
    """What a file brings, with those that it includes."""

    rules: list[tuple[str, str]]  # The stage and the name of each.
    files: set[str]  # Those that hold these rules.
    examples: Sequence[RuleExample]
    all_rules: Rules  # With those of the preset and of earlier files.


_CHUNKER = _Kind("techtext_chunker", "scans", CHUNKER_DATA, SCANS, "scan")
_PATTERNS = _Kind("techtext_patterns", "rules", PATTERNS_DATA / "packs", DIALECT, "stage")


@rules.command()
def check(
    files: _Files,
    scans: _Scans = False,
    preset: options.Preset = None,
    lexicon: options.Lexicons = None,
    settings: options.Settings = None,
) -> None:
    """Load rule files on top of a preset, in order, and report faults of syntax and names that match nothing."""
    nlp, failed = options.load_pipeline(preset, None, lexicon, None, settings), False
    loaded: dict[str, list[str]] = {}
    for file in files:
        try:
            kind = _kind_of(file, scans)
            added = _add(nlp, kind, file, loaded.setdefault(kind.component, []))
            faults = list(_unknown_names(nlp, kind, added))
        except InputError as error:
            faults = [error]
        for fault in faults:
            typer.echo(f"techtext: {fault}", err=True)
        if not faults:
            stages = counted(len({stage for stage, _ in added.rules}), kind.stage)
            typer.echo(f"{file}: {counted(len(added.rules), 'rule')} in {stages}, no faults.")
        failed |= bool(faults)
    raise typer.Exit(int(failed))


@rules.command("test")
def run_examples(
    files: _Files,
    scans: _Scans = False,
    preset: options.Preset = None,
    lexicon: options.Lexicons = None,
    settings: options.Settings = None,
) -> None:
    """Run the examples of each rule file on top of a preset. A pack with a preset's name runs in that preset."""
    failed = False
    for file in files:
        nlp = options.load_pipeline(preset or (file if file in preset_names() else None), None, lexicon, None, settings)
        kind = _kind_of(file, scans)
        added = _add(nlp, kind, file, [])
        if not added.examples:
            raise InputError(f'{file}: it has no examples; write one as example "The pump leaked." => leak')
        passed = 0
        for example in added.examples:
            if differences := _differences(nlp, kind, added, example):
                typer.echo(f"techtext: {InputError.at(example.file, example.line, example.text)}", err=True)
                typer.echo("\n".join(f"  {line}" for line in differences), err=True)
            passed += not differences
        typer.echo(f"{file}: {passed} of {counted(len(added.examples), 'example')} passed.")
        failed |= passed < len(added.examples)
    raise typer.Exit(int(failed))


@rules.command()
def explain(
    file: Annotated[str, typer.Argument(metavar="FILE", help=_FILE_HELP, show_default=False)],
    text: Annotated[str, typer.Argument(metavar="TEXT", help="Text or markup; - for standard input.")],
    show_all: Annotated[bool, typer.Option("--all", help="Show what the preset's own rules match, too.")] = False,
    scans: _Scans = False,
    preset: options.Preset = None,
    lexicon: options.Lexicons = None,
    settings: options.Settings = None,
) -> None:
    """Show the words and chunks that the rules see, what each rule matched or where it failed, and the result."""
    kind = _kind_of(file, scans)
    nlp = options.load_pipeline(preset, None, lexicon, None, settings)
    names = _add(nlp, kind, file, []).rules
    doc = nlp(decode(sys.stdin.buffer.read(), "standard input") if text == "-" else text)
    found = _explanations(nlp, kind, doc)
    for sentence in _sentences(doc):
        words = (f"{token.text}/{token.tag_}".removesuffix("/") for token in sentence if not token.is_space)
        typer.echo(" ".join(words) if kind is _CHUNKER or not sentence._.tree else sentence._.tree)
    for stage, matches in groupby((one for one in found if show_all or one[:2] in names), itemgetter(0)):
        typer.echo(f"{kind.stage} {stage}")
        for _, rule, span, captures in matches:
            typer.echo(f"  {rule}: {flat_text(span)}")
            for name, spans in captures.items():
                typer.echo(f"    {name} = {' | '.join(map(flat_text, spans))}")
    matched = {one[:2] for one in found}
    if idle := [name for name in names if name not in matched]:
        typer.echo(f"No match: {', '.join(rule for _, rule in idle)}")
        inputs = [one for step in _instances(nlp, kind) for one in step.stage_inputs(doc)]
        for stage, rule in idle:
            typer.echo(f"  {rule}: {_why_not(rule, [one for one in inputs if one[0].name == stage])}")
    for line in _results(doc, kind, None if show_all else {rule for _, rule in names}):
        typer.echo(line)


def _kind_of(file: str, scans: bool) -> _Kind:
    if not scans and file in shipped_names(_PATTERNS.folder):
        return _PATTERNS
    if scans or file in shipped_names(_CHUNKER.folder):
        return _CHUNKER
    return _CHUNKER if _SCAN_STATEMENT.search(_STRING_OR_COMMENT.sub("", user_file(file).text)) else _PATTERNS


def _add(nlp: Language, kind: _Kind, file: str, added: list[str]) -> _AddedFile:
    """Load a file after those that were added before."""
    if kind.component not in nlp.pipe_names:
        raise InputError(f"{file}: this preset has no {kind.component} to run it; choose another with --preset")
    component: Any = nlp.get_pipe(kind.component)
    component.add_rules(file)

    def listed(read: Rules) -> list[tuple[str, str, str]]:
        return [(stage.name, rule.name, rule.file) for stage in read.stages for rule in stage.rules]

    earlier = [*nlp.get_pipe_config(kind.component)[kind.setting], *added]
    before, after = (RuleFiles(kind.folder, files).parse(kind.dialect) for files in (earlier, [*earlier, file]))
    added.append(file)
    known = set(listed(before))
    own, examples = [rule for rule in listed(after) if rule not in known], after.examples[len(before.examples) :]
    if not own and not examples:  # The preset has read this file already.
        alone = RuleFiles(kind.folder, [file]).parse(kind.dialect)
        own, examples = listed(alone), alone.examples
    return _AddedFile([(stage, rule) for stage, rule, _ in own], {name for *_, name in own}, examples, after)


def _unknown_names(nlp: Language, kind: _Kind, added: _AddedFile) -> Iterator[InputError]:
    def own(stages: Iterable[StageRules]) -> set[RuleDefinition]:
        return {rule for stage in stages for rule in stage.rules if rule.file in added.files}

    if kind is _CHUNKER:
        return scan_faults(nlp, added.all_rules.stages, own(added.all_rules.stages))
    component: Any = nlp.get_pipe(kind.component)
    return pattern_faults(nlp, component.rulebook, own(component.rulebook.stages))


def _differences(nlp: Language, kind: _Kind, added: _AddedFile, example: RuleExample) -> list[str]:
    doc = nlp(example.text)
    if kind is _CHUNKER:
        has_matched = any(one[:2] in added.rules for one in _explanations(nlp, kind, doc))
        return list(chunk_differences(doc, example, has_matched))
    return list(frame_differences(doc, example, {rule for _, rule in added.rules}))


def _why_not(name: str, inputs: list[tuple[Stage, list[int], list[Span]]]) -> str:
    """Where a rule fails in the sentence in which it gets furthest."""
    failures = []
    for stage, symbols, spans in inputs:
        failure = furthest_failure(stage, next(rule for rule in reversed(stage.rules) if rule.name == name), symbols)
        if failure is None:
            return "its pattern fits, but a better match took these words"
        failures.append((failure, spans))
    if not failures:
        return "its stage ran on no sentence: the filter dropped them, or it is a last stage and they hold no frame"
    (passed, element, start, end), spans = max(failures, key=lambda found: progress(found[0]))
    if not passed:
        return f"nothing matches {element}"
    words = flat_text(spans[0].doc[spans[start].start : spans[end - 1].end]) if start < end else ""
    place = f'"{flat_text(spans[end])}"' if end < len(spans) else "the end of the sentence"
    return (f'after "{words}", ' if words else "") + f"{element} fails at {place}"


def _instances(nlp: Language, kind: _Kind) -> list[Any]:
    """The stages that precede the chunker run in an instance of their own."""
    return [step for name, step in nlp.pipeline if nlp.pipe_factories[name] == kind.component]


def _explanations(nlp: Language, kind: _Kind, doc: Doc) -> list[Any]:
    found: list[Any] = []
    for step in _instances(nlp, kind):
        seen = {stage for stage, *_ in found}
        found += [one for one in step.explain(doc) if one[0] not in seen]
    return found


def _results(doc: Doc, kind: _Kind, names: set[str] | None) -> Iterable[str]:
    if kind is _CHUNKER:
        return [str(sentence._.tree) for sentence in _sentences(doc)]
    return [
        f"frame {frame.type}: "
        + "; ".join(f"{role} = {' | '.join(map(flat_text, spans))}" for role, spans in frame.roles.items())
        for frame in doc._.frames
        if names is None or names.intersection(frame.rules)
    ]


def _sentences(doc: Doc) -> Iterable[Span]:
    return doc.sents if doc.has_annotation("SENT_START") else [doc[:]]
