"""The clauses of a sentence and the items of a list, from words and tags alone."""

from collections.abc import Sequence

from spacy_techtext.core.ranges import Range
from spacy_techtext.patterns.ranker import phrases as p
from spacy_techtext.rules.tables import Numbers

_COORDINATORS = frozenset(["and", "but", "or", "yet", "so"])
_SUBORDINATORS = frozenset(
    [
        "while",
        "whilst",
        "whereas",
        "although",
        "though",
        "because",
        "since",
        "when",
        "after",
        "before",
        "until",
        "unless",
        "if",
        "once",
    ]
)
_BOUNDARIES = _COORDINATORS | _SUBORDINATORS | {";"}
_LIST_WORDS = frozenset([",", "and", "or", "&"])
_BRACKET_STEPS = {"(": 1, "[": 1, ")": -1, "]": -1}
_LONGEST_SUBJECT = 12


def clause_numbers(forms: Sequence[str], profiles: Numbers) -> list[int]:
    """The number of each word's clause, or an empty list if the sentence has only one.

    A clause starts at a semicolon, or at a conjunction that a subject and a finite verb follow. A subordinate clause
    ends at a comma, and its conjunction counts as part of the main clause, which the whole of it modifies.
    """
    words = list(map(str.lower, forms))
    if _BOUNDARIES.isdisjoint(words):
        return []
    kinds, traits = (column.tolist() for column in p.kinds_and_traits(profiles))
    last_finite = max((at for at, own in enumerate(traits) if own & p.FINITE), default=-1)
    numbers, main, clause, has_verb = [], 0, 0, False

    def opens_clause(at: int) -> bool:
        has_subject = False
        for word in range(at + 1, min(at + _LONGEST_SUBJECT, len(words))):
            # A tagger often takes a past tense for a participle.
            is_only_verb = kinds[word] == p.VERB and word > last_finite and words[at] not in _LIST_WORDS
            if traits[word] & p.FINITE or (is_only_verb and words[word].endswith("ed")):
                return has_subject
            is_verbal = kinds[word] == p.VERB and not has_subject
            if is_verbal or kinds[word] in (p.COMMA, p.RELATIVE) or words[word] == "that" or words[word] in _BOUNDARIES:
                break
            has_subject |= kinds[word] <= p.NUMBER or words[word] in ("there", "this")
        return False

    for at, word in enumerate(words):
        numbers.append(clause)
        # Before the verb, "and" joins the parts of a subject.
        may_join = word in _COORDINATORS and clause == main and (has_verb or word not in _LIST_WORDS)
        if word == ";" or (may_join and opens_clause(at)):
            main = clause = at + 1
            has_verb = False
        elif word in _SUBORDINATORS and opens_clause(at):
            clause = at + 1
        elif word == ",":
            clause = main
        elif traits[at] & p.FINITE and clause == main:
            has_verb = True
    return numbers


def list_items(forms: Sequence[str], start: int, end: int) -> list[Range]:
    """The parts of these words between commas, "and" and "or". Brackets are not looked into."""
    items, first, depth = [], start, 0
    for word in range(start, end):
        depth += _BRACKET_STEPS.get(forms[word], 0)
        if depth <= 0 and forms[word].lower() in _LIST_WORDS:
            items.append((first, word))
            first = word + 1
    return [(first, last) for first, last in (*items, (first, end)) if first < last]
