"""Words that spaces have broken apart."""

from collections.abc import Iterable, Iterator

from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import LONGEST_WORD, Words

_FURTHER_SPACE = 3.0  # Where print is spaced out, it is so throughout a word.
_MOST_PIECES = 12


def find_joins(
    scanned: Words, fragments: Iterable[int], words: WordModel, space_cost: float
) -> Iterator[tuple[int, int, float]]:
    """Runs of pieces around the fragments that make a known word: the first, the last, and the cost of that reading."""
    pieces, gaps, targets = scanned.words, scanned.gaps, words.targets
    done = -1
    for fragment in fragments:
        for first in range(fragment, max(fragment - _MOST_PIECES // 2, done), -1):
            whole = "".join(pieces[first : fragment + 1])
            for last in range(fragment, min(first + _MOST_PIECES, len(pieces))):
                if last > fragment:
                    if not _continues(whole, gaps[last], pieces[last]):
                        break
                    whole += pieces[last]
                if last > first and whole.lower() in targets and words.is_known(whole):
                    yield first, last, words.cost(whole) + space_cost + _FURTHER_SPACE * (last - first - 1)
                elif not words.trie.has_prefix(whole.lower()):
                    break
            if not _continues(pieces[first - 1], gaps[first], pieces[first]):
                break
        done = fragment


def _continues(before: str, gap: str, piece: str) -> bool:
    whole = before + piece
    return gap == " " and len(whole) <= LONGEST_WORD and whole.isalpha() and (piece.islower() or whole.isupper())
