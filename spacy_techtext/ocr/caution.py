"""What may not be rewritten, however likely the misreading: numbers, inflections, and names without evidence."""

from collections.abc import Mapping

from spacy_techtext.ocr.shapes import NUMBERED, changes_number, is_code
from spacy_techtext.ocr.tables import Edit
from spacy_techtext.ocr.wordmodel import WordModel
from spacy_techtext.ocr.words import has_letters

_PLAUSIBLE = 8.5  # The most that may be spent on rewriting a sound word or a code,
_FAR_FETCHED = 11.5  # unless the result is one of the commonest words.
_COMMONEST = 8.0
_FUNCTION_WORD = 6.0
_OUTNUMBERED = 10
_ENOUGH = 1.5  # Occurrences that vouch for a word.
_MOST_HANDICAP = 3


class Caution:
    def __init__(self, words: WordModel, seen: Mapping[str, int], lent: Mapping[tuple[str, str], float]) -> None:
        """`seen` counts strings as they were read. `lent` has how many of a word's counts come from each of them."""
        self._words = words
        self._seen = seen
        self._lent = lent

    def lent(self, word: str, form: str) -> float:
        return self._lent.get((word, form), 0.0)

    def forbids(self, word: str, text: str, edits: tuple[Edit, ...], cost: float) -> bool:
        """Whether these edits, at this cost, may not turn the word into the text."""
        words = self._words
        if cost > _PLAUSIBLE and (is_code(word) or NUMBERED.fullmatch(word)):
            return True
        if words.is_sound(word) and cost > (_FAR_FETCHED if words.cost(text) < _COMMONEST else _PLAUSIBLE):
            return True
        # A mark beside a letter or two is notation.
        if len(text) < 3 and not word.isalpha() and not any(printed for _, printed in edits):
            return True
        return changes_number(word, edits, text) or self._drops_accent(edits, text) or self._inflects(word, text)

    def is_vouched_for(self, form: str, word: str) -> bool:
        """Whether the corpus gives more reason to believe in this form than in the word."""
        words, seen = self._words, self._seen.get(word, 0)
        if not (has_letters(form) and (words.is_attested(form) or words.has_family(form))):
            return False
        own = words.count(form) - self.lent(word, form)
        # It is the number in a name that gets misread, far more often than a letter is taken for one.
        digits = sum(map(str.isdigit, form)) - sum(map(str.isdigit, word))
        if digits > 0:
            return words.has_family(form) or own * _OUTNUMBERED > seen
        if digits < 0 and is_code(word) and word[-1].isdigit():
            return own > _OUTNUMBERED * seen
        if own < _ENOUGH or not word.isalnum():
            return own >= _ENOUGH
        # The worse it is spelled, the more often it must occur.
        handicap = min(max(words.priors.cost(form) - words.priors.cost(word), 0), _MOST_HANDICAP)
        return sum(self._seen.get(case, 0) for case in {form, form.lower()}) >= seen * (1 + handicap)

    def is_sure_word(self, form: str, word: str) -> bool:
        """Whether the language's tables alone allow this form. Capitals may be an acronym, though hardly "TIIE"."""
        if not self._words.is_sound(form):
            return False
        return not is_code(word) or (
            word.isalpha() and word.isupper() and len(word) > 3 and self._words.cost(form.lower()) < _FUNCTION_WORD
        )

    def is_name_in_use(self, form: str, cost: float) -> bool:
        """Whether the corpus has this very form, and it looks so like a name that it may be put for it."""
        return cost <= _PLAUSIBLE and (self._words.has_family(form) or self._words.counts.get(form, 0.0) > 1)

    def _drops_accent(self, edits: tuple[Edit, ...], text: str) -> bool:
        """An accent or a Greek letter that no table accounts for is meant."""
        unforeseen = "".join(edit[0] for edit in edits if edit not in self._words.tables.looks)
        if any(map(self._words.priors.is_foreign, unforeseen)):
            return True
        return text.isascii() and any(letter.isalpha() and not letter.isascii() for letter in unforeseen)

    def _inflects(self, word: str, text: str) -> bool:
        words = self._words
        if not words.priors.vocabulary.targets:
            # Without a dictionary, nothing tells a misread ending from another form of the word.
            return (word + text).isalpha() and text.startswith(word[: max(len(word) - 2, 2)])
        shorter, longer = sorted((word.lower(), text.lower()), key=len)
        if longer[-2:-1] in ("'", "’") and longer[:-2] + longer[-1] == shorter:
            return True
        if not (longer.startswith(shorter) and longer[len(shorter) :] in words.tables.suffixes):
            return False
        return words.is_sound(word) or not words.is_sound(text) or len(word) > len(text)
