"""Words that spaces have broken apart."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from spacy_techtext.ocr.confusions import ADDED_SPACE, DEFAULT_COSTS
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import LONGEST_WORD, Words, join_words, positions_of

_FRAGMENT = 10.5  # A word that costs more than this may be a piece of another,
_LONE_LETTER = 7.0  # and so may a single letter that costs more than this.
_FURTHER_SPACE = 3.0  # Where print is spaced out, it is so throughout a word.
_MOST_PIECES = 14
_SURELY = 4.0


class Join(NamedTuple):
    first: int
    last: int
    cost: float  # Of the whole word, and of the spaces in it.


def find_joins(scanned: Words, costs: Mapping[str, float], words: WordModel, space_cost: float) -> Iterator[Join]:
    """Runs of pieces that make a known word. `costs` has the cost of each word of the text."""
    pieces, gaps, targets = scanned.words, scanned.gaps, words.targets
    fragments = {
        word
        for word in set(pieces)
        if costs.get(word, 0) > (_FRAGMENT if word[1:] else _LONE_LETTER) and word.isalpha()
    }
    done = -1
    for fragment in positions_of(scanned, fragments):
        for first in _firsts(scanned, fragment, done):
            whole = "".join(pieces[first : fragment + 1])
            for last in range(fragment, min(first + _MOST_PIECES, len(pieces))):
                if last > fragment:
                    if not _continues(whole, gaps[last], pieces[last]):
                        break
                    whole += pieces[last]
                if last > first and whole.lower() in targets and words.is_known(whole):
                    yield Join(first, last, words.cost(whole) + space_cost + _FURTHER_SPACE * (last - first - 1))
                elif last > first and not words.trie.has_prefix(whole.lower()):
                    break
        done = fragment


def join_sure_fragments(scanned: Words, words: WordModel) -> tuple[Words, int]:
    """Join what is beyond doubt, so that no fragment is learned as a word. Also give the number of such words."""
    costs = {word: words.priors.cost(word) for word in set(scanned.words) if len(word) <= LONGEST_WORD}
    joins = [
        (sum(map(costs.__getitem__, scanned.words[first : last + 1])) - cost, first, last)
        for first, last, cost in find_joins(scanned, costs, words, DEFAULT_COSTS[ADDED_SPACE])
    ]
    taken: set[int] = set()
    joined: list[int] = []
    for odds, first, last in sorted(joins, reverse=True):
        if odds > _SURELY and taken.isdisjoint(range(first, last + 1)):
            taken.update(range(first, last + 1))
            joined += range(first + 1, last + 1)
    if not joined:
        return scanned, 0
    return join_words(scanned, dict.fromkeys(sorted(joined), 1.0))[0], len(taken) - len(joined)


def _firsts(scanned: Words, fragment: int, done: int) -> Iterator[int]:
    """Where a word that holds this fragment, and no earlier one, may begin."""
    yield fragment
    for first in range(fragment - 1, max(fragment - _MOST_PIECES // 3, done), -1):
        if not _continues(scanned.words[first], scanned.gaps[first + 1], scanned.words[first + 1]):
            return
        yield first


def _continues(before: str, gap: str, piece: str) -> bool:
    whole = before + piece
    return gap == " " and len(whole) <= LONGEST_WORD and whole.isalpha() and (piece.islower() or whole.isupper())
