"""Find the names in a rule file that nothing in the pipeline gives, so that a test on them can never pass."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from fnmatch import filter as matching
from typing import Any

from spacy.language import Language

from spacy_techtext.chunker.trees import CHUNK_LABELS
from spacy_techtext.core.errors import InputError
from spacy_techtext.patterns.actions import ACTIVATOR, PlannedAction
from spacy_techtext.patterns.frames import PROCEDURE
from spacy_techtext.patterns.rulebook import Rulebook
from spacy_techtext.reading.markup.dialect import BLOCK_LABELS
from spacy_techtext.rules.doc_symbols import MARKED_BLOCKS, STYLE_NAMES
from spacy_techtext.rules.model import Atom, RuleDefinition, StageRules, walk

Names = Mapping[str, Collection[str]]  # The valid values of each test.

_FIXED: Names = {
    "chunk": CHUNK_LABELS,
    "quantity": ("value", "range", "list", "ratio", "dimensions"),
    "citation": ("aside", "nominal"),
    "formula": ("formula",),
    "style": STYLE_NAMES,
    "block": (*BLOCK_LABELS, *MARKED_BLOCKS),
}
_TESTS_OF_FACTORY = {"techtext_tagger": "tag", "techtext_lexicon": "term", "techtext_entities": "entity"}
_MADE_BY_RULES = ("frame", "segment", "topic")
_FILL_OPTIONS = {"frame": "frame", "each": "segment", "full": "segment"}
_PENN_FOR_UNIVERSAL = {
    "NOUN": "NN*",
    "PROPN": "NNP*",
    "VERB": "VB*",
    "AUX": "VB* MD",
    "ADJ": "JJ*",
    "ADV": "RB*",
    "ADP": "IN",
    "DET": "DT",
    "NUM": "CD",
    "PRON": "PRP",
    "CCONJ": "CC",
}
_MOST_LISTED = 12


def pattern_faults(nlp: Language, book: Rulebook, rules: Collection[RuleDefinition]) -> Iterator[InputError]:
    """The unknown names in these rules of a pipeline's patterns, and the results that they test too early."""
    made = {stage.name: _made_in(book, stage) for stage in book.stages}
    names = _pipeline_names(nlp)
    names["concept"] |= book.hierarchy.names()
    for test in (*_MADE_BY_RULES, "concept", "tag"):
        names[test].update(*(own[test] for own in made.values()))
    earlier: dict[str, set[str]] = defaultdict(set)
    for stage in book.stages:
        for rule in filter(rules.__contains__, stage.rules):
            causes = [*_unknown_tests(rule, names), *_early_tests(rule, names, earlier)]
            for step in filter(None, (book.plans[rule].frame, *book.plans[rule].steps)):
                causes += _unknown_options(step, names)
            yield from map(rule.error, dict.fromkeys(causes))
        for test, labels in made[stage.name].items():
            earlier[test] |= labels


def scan_faults(nlp: Language, scans: Iterable[StageRules], rules: Collection[RuleDefinition]) -> Iterator[InputError]:
    """The unknown tags, styles and blocks in these rules of the chunker. What a scan builds is a tag to later ones."""
    known, everything = _pipeline_names(nlp), [rule for scan in scans for rule in scan.rules]
    actions = [action for rule in everything for action in rule.actions]
    built = {name for action in actions for name in (*action.args, *action.options.values())}
    names = {"tag": known["tag"] | built, "style": known["style"], "block": known["block"]}
    for rule in filter(rules.__contains__, everything):
        yield from map(rule.error, dict.fromkeys(_unknown_tests(rule, names)))


def _pipeline_names(nlp: Language) -> dict[str, set[str]]:
    names = {test: set(values) for test, values in _FIXED.items()}
    names |= {test: set() for test in (*_TESTS_OF_FACTORY.values(), *_MADE_BY_RULES, "concept")}
    for name, factory in nlp.pipe_factories.items():
        pipe: Any = nlp.get_pipe(name)
        if factory in _TESTS_OF_FACTORY:
            names[_TESTS_OF_FACTORY[factory]].update(pipe.labels)
        if hasattr(pipe, "concept_names"):
            names["concept"] |= pipe.concept_names()
    return names


def _made_in(book: Rulebook, stage: StageRules) -> dict[str, set[str]]:
    """The labels that a stage's actions give, by the test that finds them."""
    made: dict[str, set[str]] = defaultdict(set)
    kinds = set(book.ranked_types if stage.name == book.ranked_stage else ())
    general = kinds & {PROCEDURE}
    for plan in map(book.plans.__getitem__, stage.rules):
        for step in plan.steps:
            made[step.action].add(step.label)
        if plan.frame:
            kinds.add(kind := plan.frame.options.get("kind_of", plan.frame.label))
            general.update([] if plan.frame.label else [kind])
    kinds.update(name for name in book.hierarchy.names() if not general.isdisjoint(book.hierarchy.expand((name,))))
    if kinds:
        made["frame"].update(book.hierarchy.expand(tuple(kinds)))
        made["segment"].add(ACTIVATOR)
    return made


def _tested(rule: RuleDefinition) -> list[tuple[str, str]]:
    """Each test with each of its values, in the order in which they are written."""
    atoms = (part for part in walk(rule.pattern) if isinstance(part, Atom))
    tests = {(atom.feature.partition(".")[0], value) for atom in atoms for value in atom.values | atom.globs}
    return sorted(tests, key=lambda test: (rule.source.find(test[1]), test))


def _is_among(value: str, names: Collection[str]) -> bool:
    return value == "*" or value in names or bool(matching(names, value))


def _unknown_tests(rule: RuleDefinition, names: Names) -> Iterator[str]:
    for test, value in _tested(rule):
        if test in names and not _is_among(value, names[test]):
            yield f"{test}({value}) matches nothing; {_hint(test, value, names)}"


def _early_tests(rule: RuleDefinition, names: Names, earlier: Names) -> Iterator[str]:
    for test, value in _tested(rule):
        if test in _MADE_BY_RULES and matching(names[test], value) and not matching(earlier[test], value):
            yield (
                f"{test}({value}) is not made before this stage, and a stage never sees its own results; "
                "write `stage NAME` above this rule to start a later one"
            )


def _unknown_options(step: PlannedAction, names: Names) -> Iterator[str]:
    tests = {"fill": _FILL_OPTIONS, "frame": {"kind_of": "concept"}}.get(step.action, {})
    for option, test in tests.items():
        if (value := step.options.get(option)) and value not in names[test]:
            yield f"{step.action}({option}={value}) names no {test}; {_hint(test, value, names)}"


def _hint(test: str, value: str, names: Names) -> str:
    if test == "tag" and value in _PENN_FOR_UNIVERSAL:
        return f"tags are Penn's, so did you mean tag({_PENN_FOR_UNIVERSAL[value]})?"
    by_folded = {name.casefold(): name for name in sorted(names[test])}
    if value.casefold() not in by_folded and test != "concept" and value in names.get("concept", ()):
        return f"{value} is a concept, so did you mean {test}(*) and concept({value})?"
    if close := get_close_matches(value[:80].casefold(), by_folded, 1):
        return f"did you mean {by_folded[close[0]]}?"
    if 0 < len(by_folded) <= _MOST_LISTED:
        return f"choose from {', '.join(by_folded.values())}"
    return f"no rule, lexicon or component of this pipeline gives that {test}"
