"""The order of a document's procedures, and which works on the product of which."""

from collections.abc import Sequence

from spacy_techtext.patterns.frames import PROCEDURE, FrameDraft
from spacy_techtext.patterns.words import WordFeatures
from spacy_techtext.rules.concepts import ConceptHierarchy

_EARLIER = frozenset(["after", "following"])
_LATER = frozenset(["before", "prior"])
_BEFORE_VERB = frozenset(["to", "being", "the"])
_ANAPHORS = frozenset(["it", "they", "them", "this", "these", "resulting", "resultant", "obtained", "above"])
_FARTHEST = 3  # In sentences.


def order_steps(frames: list[FrameDraft], words: WordFeatures, hierarchy: ConceptHierarchy) -> None:
    """Set `step` and `continues`. A procedure that is denied is no step."""
    steps = [frame for frame in frames if "negate" not in frame.marks and hierarchy.is_a(frame.type, PROCEDURE)]
    _sort_in_time(steps, words.forms)
    previous = None
    for number, step in enumerate(steps, 1):
        step.step = number
        if previous and step.sentence - previous.sentence <= _FARTHEST and _refers_back(step, previous, words):
            step.continues = previous
        previous = step


def _sort_in_time(steps: list[FrameDraft], forms: Sequence[str]) -> None:
    """Swap the steps of "dried after washing" and of "Before drying, it was washed"."""
    for at in range(1, len(steps)):
        first, second = steps[at - 1], steps[at]
        if first.sentence == second.sentence:
            opens = at == 1 or steps[at - 2].sentence != first.sentence
            if _marker(second, forms) in _EARLIER or (opens and _marker(first, forms) in _LATER):
                steps[at - 1], steps[at] = second, first


def _marker(step: FrameDraft, forms: Sequence[str]) -> str:
    """The preposition that a step follows. One that opens a later clause bears on that clause, so it is none."""
    word = step.pivot[0] - 1
    while word > 0 and forms[word] in _BEFORE_VERB:
        word -= 1
    return "" if word < 0 or (word > 0 and forms[word - 1] in ("and", ";")) else forms[word].lower()


def _refers_back(step: FrameDraft, previous: FrameDraft, words: WordFeatures) -> bool:
    materials = step.roles.get("material")
    if not materials or materials is previous.roles.get("material"):
        return True
    for start, end in (*materials, *step.roles.get("medium", ())):
        opening = list(map(str.lower, words.forms[start : min(start + 2, end)]))
        if not _ANAPHORS.isdisjoint(opening) or (opening[0] == "the" and "intermediate" in words.concepts[end - 1]):
            return True
    return False
