"""Words that were run together."""

from itertools import pairwise
from math import inf

from spacy_techtext.ocr.wordmodel import WordModel

_FUNCTION_WORD = 7.5  # Words that cost less than this make no compounds.
_SHORTEST_CONTENT_WORD = 3


def split_word(word: str, words: WordModel, space_cost: float) -> list[str]:
    """The likeliest known words that make up this one; none if there are not two or more."""
    lower, targets = word.lower(), words.targets
    best: dict[int, tuple[float, list[str]]] = {0: (0.0, [])}
    for start in range(len(word)):
        if start not in best:
            continue
        spent, parts = best[start]
        for end in range(start + 1, len(word) + bool(start)):
            if lower[start:end] in targets and _may_be_part(part := word[start:end], words):
                cost = spent + targets[lower[start:end]] + space_cost
                if cost < best.get(end, (inf,))[0]:
                    best[end] = cost, [*parts, part]
    return best.get(len(word), (0.0, []))[1]


def may_be_compound(parts: list[str], words: WordModel) -> bool:
    """Whether the parts could also be those of a compound or a derived word."""
    tables = words.tables
    joints = []
    for first, second in pairwise(parts):
        leads, trails = _is_function_word(first, words), _is_function_word(second, words)
        apart = (leads and (trails or first.lower() not in tables.prefixes)) or (
            trails and second not in tables.suffixes
        )
        joints.append(apart)
    return sum(joints) * 2 <= len(joints)


def _may_be_part(part: str, words: WordModel) -> bool:
    return words.is_known(part) if len(part) >= _SHORTEST_CONTENT_WORD else _is_function_word(part, words)


def _is_function_word(word: str, words: WordModel) -> bool:
    general = words.priors.vocabulary.targets
    return (general or words.targets).get(word.lower(), inf) < _FUNCTION_WORD and (word != "i" or not general)
