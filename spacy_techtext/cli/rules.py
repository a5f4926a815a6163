"""techtext rules check, techtext rules explain"""

import re
import sys
from collections.abc import Iterable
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
from spacy_techtext.rules.files import RuleFiles, shipped_names
from spacy_techtext.rules.model import RuleDialect

rules = typer.Typer(no_args_is_help=True, help="Check a file of patterns or scans, or see what its rules match.")

_STRING_OR_COMMENT = re.compile(r'"(?:[^"\\\n]|\\.)*+"?|#.*')
_SCAN_STATEMENT = re.compile(rf"^[ \t]*+scan\s|=>\s*+(?:{'|'.join(SCANS.actions)})\b", re.MULTILINE)
_FILE_HELP = "A rule file, or the name of one that ships."
_Scans = Annotated[bool, typer.Option("--scans", help="Read it as the chunker's scans, where its rules do not tell.")]


class _Kind(NamedTuple):
    component: str
    setting: str
    folder: Path
    dialect: RuleDialect
    stage: str  # What a group of its rules is called.


_CHUNKER = _Kind("techtext_chunker", "scans", CHUNKER_DATA, SCANS, "scan")
_PATTERNS = _Kind("techtext_patterns", "rules", PATTERNS_DATA / "packs", DIALECT, "stage")


@rules.command()
def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help=_FILE_HELP, show_default=False)],
    scans: _Scans = False,
    preset: options.Preset = None,
    lexicon: options.Lexicons = None,
    settings: options.Settings = None,
) -> None:
    """Load rule files on top of a preset, in order, and report the first fault of each."""
    nlp, failed = options.load_pipeline(preset, None, lexicon, None, settings), False
    loaded: dict[str, list[str]] = {}
    for file in files:
        try:
            kind = _kind_of(file, scans)
            names = _add(nlp, kind, file, loaded.setdefault(kind.component, []))
        except InputError as error:
            typer.echo(f"techtext: {error}", err=True)
            failed = True
        else:
            stages = counted(len({stage for stage, _ in names}), kind.stage)
            typer.echo(f"{file}: {counted(len(names), 'rule')} in {stages}, no faults.")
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
    """Show the words and chunks that the rules see, what each rule matched, and the result."""
    kind = _kind_of(file, scans)
    nlp = options.load_pipeline(preset, None, lexicon, None, settings)
    names = _add(nlp, kind, file, [])
    doc = nlp(decode(sys.stdin.buffer.read(), "standard input") if text == "-" else text)
    found = _explanations(nlp, kind, doc)
    for sentence in _sentences(doc):
        words = (f"{token.text}/{token.tag_}".removesuffix("/") for token in sentence if not token.is_space)
        typer.echo(" ".join(words) if kind is _CHUNKER or not sentence._.tree else sentence._.tree)
    for stage, matches in groupby((one for one in found if show_all or one[:2] in names), itemgetter(0)):
        typer.echo(f"{kind.stage} {stage}")
        for _, rule, span, captures in matches:
            typer.echo(f"  {rule}: {_flat(span)}")
            for name, spans in captures.items():
                typer.echo(f"    {name} = {' | '.join(map(_flat, spans))}")
    matched = {one[:2] for one in found}
    if idle := [rule for stage, rule in names if (stage, rule) not in matched]:
        typer.echo(f"No match: {', '.join(idle)}")
    for line in _results(doc, kind, None if show_all else {rule for _, rule in names}):
        typer.echo(line)


def _kind_of(file: str, scans: bool) -> _Kind:
    if not scans and file in shipped_names(_PATTERNS.folder):
        return _PATTERNS
    if scans or file in shipped_names(_CHUNKER.folder):
        return _CHUNKER
    return _CHUNKER if _SCAN_STATEMENT.search(_STRING_OR_COMMENT.sub("", user_file(file).text)) else _PATTERNS


def _add(nlp: Language, kind: _Kind, file: str, added: list[str]) -> list[tuple[str, str]]:
    """Load a file after those that were added before, and name the stage of each rule that it brings, and the rule."""
    if kind.component not in nlp.pipe_names:
        raise InputError(f"{file}: this preset has no {kind.component} to run it; choose another with --preset")
    component: Any = nlp.get_pipe(kind.component)
    component.add_rules(file)

    def read(files: list[str]) -> list[tuple[str, str, str]]:
        stages = RuleFiles(kind.folder, files).parse(kind.dialect).stages
        return [(stage.name, rule.name, rule.file) for stage in stages for rule in stage.rules]

    earlier = [*nlp.get_pipe_config(kind.component)[kind.setting], *added]
    known = set(read(earlier))
    added.append(file)
    # A file that the preset has read already brings nothing new.
    own = [rule for rule in read([*earlier, file]) if rule not in known] or read([file])
    return [(stage, rule) for stage, rule, _ in own]


def _explanations(nlp: Language, kind: _Kind, doc: Doc) -> list[Any]:
    """The stages that precede the chunker run in an instance of their own, so each instance is asked."""
    steps: list[Any] = [step for name, step in nlp.pipeline if nlp.pipe_factories[name] == kind.component]
    found: list[Any] = []
    for step in steps:
        seen = {stage for stage, *_ in found}
        found += [one for one in step.explain(doc) if one[0] not in seen]
    return found


def _results(doc: Doc, kind: _Kind, names: set[str] | None) -> Iterable[str]:
    if kind is _CHUNKER:
        return [str(sentence._.tree) for sentence in _sentences(doc)]
    return [
        f"frame {frame.type}: "
        + "; ".join(f"{role} = {' | '.join(map(_flat, spans))}" for role, spans in frame.roles.items())
        for frame in doc._.frames
        if names is None or names.intersection(frame.rules)
    ]


def _sentences(doc: Doc) -> Iterable[Span]:
    return doc.sents if doc.has_annotation("SENT_START") else [doc[:]]


def _flat(span: Span) -> str:
    return " ".join(span.text.split())
