"""Generate and filter the correction candidates for a word, without regard to its context."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from math import inf
from typing import NamedTuple

from spacy_techtext.ocr.confusions import LOST_SPACE, ConfusionModel, Edit
from spacy_techtext.ocr.language_model import WordModel
from spacy_techtext.ocr.search import EditPath, SearchQuery, search
from spacy_techtext.ocr.words import NUMBERED, changes_number, has_letters, is_code, may_be_misread, recase

_POSSESSIVE = ("'s", "’s")
_RECASING = 5.0
_REAL_WORD = 1.0  # The extra cost of rewriting what is a word as it stands.
_UNKNOWN_WORD = 1.0  # And that of writing an out-of-vocabulary word.
_FREQUENT_CONFUSION = 5.5  # Only a confusion that costs less than this may lead to such a word.
_CLEAR_LEAD = 5.0
_MOST_READINGS = 4

# What a candidate needs beyond its odds: a place that shows the word to be no name, or the corpus's use of the phrase.
NO_NAME, PHRASE = "no name", "phrase"

_MAX_EDIT_COST = 8.5  # The most that may be spent on rewriting a dictionary word or a code,
_MAX_EDIT_COST_COMMON = 11.5  # unless the result is one of the commonest words.
_COMMON_WORD_COST = 8.0
_SHORT_WORD_COST = 6.0
_COUNT_RATIO = 10
_MIN_COUNT = 1.5  # Occurrences from which the corpus supports a word.
_MAX_SPELLING_PENALTY = 3

_FUNCTION_WORD = 7.5  # Words that cost less than this make no compounds.
_SHORTEST_CONTENT_WORD = 3


class CorrectionCandidate(NamedTuple):
    """A word that may have been printed. `needs` names a condition that the context must meet."""

    text: str
    cost: float  # Of the word, and of misreading it so.
    needs: str = ""
    edits: tuple[Edit, ...] = ()


class WordCandidates(NamedTuple):
    """A scanned word's own cost, and its candidates."""

    cost: float  # Of the word as it stands.
    others: list[CorrectionCandidate]

    @property
    def best_cost(self) -> float:
        if not self.others:
            return self.cost
        return min([self.cost, *(candidate.cost for candidate in self.others if not candidate.needs)])


class CandidateFilter:
    """Reject candidates that would change a number or an inflection, or a name without corpus evidence."""

    def __init__(self, words: WordModel, seen: Mapping[str, int], reassigned: Mapping[tuple[str, str], float]) -> None:
        """`seen` counts strings as scanned. `reassigned` has the counts that training moved from each to a word."""
        self._words = words
        self._seen = seen
        self._reassigned = reassigned

    def reassigned(self, word: str, form: str) -> float:
        return self._reassigned.get((word, form), 0.0)

    def rejects(self, word: str, text: str, edits: tuple[Edit, ...], cost: float) -> bool:
        """Whether these edits, at this cost, may not turn the word into the text."""
        words = self._words
        if cost > _MAX_EDIT_COST and (is_code(word) or NUMBERED.fullmatch(word)):
            return True
        if words.in_dictionary(word) and cost > (
            _MAX_EDIT_COST_COMMON if words.cost(text) < _COMMON_WORD_COST else _MAX_EDIT_COST
        ):
            return True
        # A mark beside a letter or two is notation.
        if len(text) < 3 and not word.isalpha() and not any(printed for _, printed in edits):
            return True
        return changes_number(word, edits, text) or self._drops_accent(edits, text) or self._inflects(word, text)

    def is_corpus_supported(self, form: str, word: str) -> bool:
        """Whether corpus counts favour this form over the scanned word."""
        words, seen = self._words, self._seen.get(word, 0)
        if not (has_letters(form) and (words.is_attested(form) or words.has_family(form))):
            return False
        own = words.count(form) - self.reassigned(word, form)
        # It is the number in a name that gets misread, far more often than a letter is taken for one.
        digits = sum(map(str.isdigit, form)) - sum(map(str.isdigit, word))
        if digits > 0:
            return words.has_family(form) or own * _COUNT_RATIO > seen
        if digits < 0 and is_code(word) and word[-1].isdigit():
            return own > _COUNT_RATIO * seen
        if own < _MIN_COUNT or not word.isalnum():
            return own >= _MIN_COUNT
        # The worse it is spelled, the more often it must occur.
        penalty = min(max(words.priors.cost(form) - words.priors.cost(word), 0), _MAX_SPELLING_PENALTY)
        return sum(self._seen.get(case, 0) for case in {form, form.lower()}) >= seen * (1 + penalty)

    def is_dictionary_supported(self, form: str, word: str) -> bool:
        """Whether the dictionary alone justifies this form. Capitals may be an acronym, though hardly "TIIE"."""
        if not self._words.in_dictionary(form):
            return False
        return not is_code(word) or (
            word.isalpha() and word.isupper() and len(word) > 3 and self._words.cost(form.lower()) < _SHORT_WORD_COST
        )

    def is_name_in_use(self, form: str, cost: float) -> bool:
        """Whether the corpus has this very form, and it looks so like a name that it may be put for it."""
        return cost <= _MAX_EDIT_COST and (self._words.has_family(form) or self._words.counts.get(form, 0.0) > 1)

    def _drops_accent(self, edits: tuple[Edit, ...], text: str) -> bool:
        """Whether the edits remove an accent or a Greek letter that no confusion rule covers."""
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
        return words.in_dictionary(word) or not words.in_dictionary(text) or len(word) > len(text)


class CandidateGenerator:
    """Find candidates by trie search, by splitting the word, and by applying frequent confusions."""

    def __init__(self, words: WordModel, confusions: ConfusionModel, checks: CandidateFilter) -> None:
        self.words = words
        self.confusions = confusions
        self._checks = checks
        self._frequent_confusions = [
            (edit, cost) for edit, cost in confusions.costs.items() if cost < _FREQUENT_CONFUSION and all(edit)
        ]

    def read(
        self, limits: Mapping[str, float], *, marks_only: bool = False, wide: bool = False
    ) -> dict[str, list[CorrectionCandidate]]:
        """Each string's best candidates that cost less than its limit.

        One edit may be one that no rule names. With `marks_only` it must be of a mark; with `wide` it may span two
        letters.
        """
        asked = list(self._stems(limits))
        queries = [self._query(stem, limits[stem + ending] - extra, marks_only) for stem, ending, extra in asked]
        paths = search(queries, self.words.trie, self.confusions, wide=wide)
        found: dict[str, list[CorrectionCandidate]] = {}
        for (stem, ending, extra), query, ways in zip(asked, queries, paths, strict=True):
            candidates = [candidate for cost, path in ways for candidate in self._respellings(stem, path, cost)]
            if not marks_only and not self.words.in_dictionary(stem):
                candidates += self._splits(stem)
                if not any(candidate.cost < query.limit - _CLEAR_LEAD for candidate in candidates):
                    candidates += self._unknown_words(stem)
            for text, cost, needs, edits in candidates:
                if cost < query.limit and text != stem:
                    found.setdefault(stem + ending, []).append(
                        CorrectionCandidate(text + ending, cost + extra, needs, edits)
                    )
        return {word: _best(candidates) for word, candidates in found.items()}

    def _stems(self, strings: Iterable[str]) -> Iterator[tuple[str, str, float]]:
        """What is worth a search, each with the ending that follows it and the cost of that."""
        words, cost = self.words, self.words.priors.cost
        for word in strings:
            # Without a corpus, nothing could outweigh the fact that something is a word.
            if (
                may_be_misread(word)
                and (words.counts or not words.in_dictionary(word))
                and not words.priors.is_foreign(word)
            ):
                yield word, "", 0.0
                stem = word[:-2]
                if (
                    word.endswith(_POSSESSIVE)
                    and may_be_misread(stem)
                    and (words.counts or not words.in_dictionary(stem))
                ):
                    yield stem, word[-2:], max(cost(word) - cost(stem), 0)

    def _query(self, word: str, limit: float, marks_only: bool) -> SearchQuery:
        if self.words.in_dictionary(word):
            return SearchQuery(word, limit, edits=1 + (len(word) > 4))
        guess = sum(map(str.isalpha, word)) > 2 and not (is_code(word) or self._has_parts(word))
        return SearchQuery(
            word,
            limit,
            edits=min(2 + len(word) // 5, 4),
            guess_letters=guess and not marks_only and not word.isupper(),
            guess_marks=guess,
        )

    def _has_parts(self, word: str) -> bool:
        """Whether the marks in the word are likely to be meant, as in a compound or an identifier."""
        in_dictionary = self.words.in_dictionary
        names = word.removeprefix("\\").split("_")
        if names != [word]:
            return all(len(name) > 1 and in_dictionary(name) for name in names)
        parts = word.replace("/", "-").split("-")
        return len(parts) > 1 and any(
            part.isalpha() and ((in_dictionary(part) and len(part) > 4) or (not part[1:].islower() and len(part) > 2))
            for part in parts
        )

    def _respellings(self, word: str, path: EditPath, cost: float) -> Iterator[CorrectionCandidate]:
        words, checks, text = self.words, self._checks, _apply(word, path)
        edits = tuple(edit for _, edit in path)
        only_case = text.lower() == word.lower() and (word.islower() or word.istitle() or word.isupper())
        if only_case or checks.rejects(word, text, edits, cost):
            return
        for form, flipped in self._casings(text, word).items():
            supported = checks.is_corpus_supported(form, word)
            if supported or checks.is_dictionary_supported(form, word):
                own = words.cost(form, without=checks.reassigned(word, form))
                extra = _RECASING * flipped + _REAL_WORD * words.in_dictionary(word)
                renames = _may_be_name(word) and not (checks.is_name_in_use(form, cost) if supported else is_code(word))
                yield CorrectionCandidate(form, own + cost + extra, NO_NAME if renames else "", edits)

    def _casings(self, text: str, word: str) -> dict[str, int]:
        """The ways to capitalize the text, each with the number of letters that it changes."""
        words = self.words
        forms = {text: 0} if words.is_attested(text) or words.has_family(text) else dict([recase(text, word)])
        if words.in_dictionary(text):
            return forms
        return {form: sum(map(str.__ne__, form, text)) for form in words.forms(text)} | forms

    def _splits(self, word: str) -> Iterator[CorrectionCandidate]:
        price = self.confusions.costs[LOST_SPACE]
        if word.isalpha() and word[1:].islower() and (parts := split_word(word, self.words, price)):
            cost = sum(map(self.words.cost, parts)) + price * (len(parts) - 1)
            needs = PHRASE if may_be_compound(parts, self.words) else NO_NAME if _may_be_name(word) else ""
            yield CorrectionCandidate(" ".join(parts), cost, needs, (LOST_SPACE,) * (len(parts) - 1))

    def _unknown_words(self, word: str) -> Iterator[CorrectionCandidate]:
        """Out-of-vocabulary candidates, one frequent confusion away."""
        if len(word) < 6 or is_code(word):
            return
        for edit, price in self._frequent_confusions:
            at = word.find(edit[0])
            while at >= 0:
                text = _apply(word, ((at, edit),))
                if text.isalpha() and text[1:].islower() and not self.words.is_known(text):
                    reassigned = self._checks.reassigned(word, text)
                    if not _may_be_name(word) or self.words.count(text) - reassigned > 0.5:
                        yield CorrectionCandidate(
                            text, self.words.cost(text, without=reassigned) + price + _UNKNOWN_WORD, "", (edit,)
                        )
                at = word.find(edit[0], at + 1)


def _may_be_name(word: str) -> bool:
    return word[0].isupper() and word.isalnum() and (word.isalpha() or is_code(word))


def _apply(word: str, path: EditPath) -> str:
    for at, (read, printed) in reversed(path):
        word = word[:at] + printed + word[at + len(read) :]
    return word


def _best(candidates: list[CorrectionCandidate]) -> list[CorrectionCandidate]:
    best: dict[str, CorrectionCandidate] = {}
    for candidate in sorted(candidates, key=lambda candidate: candidate.cost):
        best.setdefault(candidate.text, candidate)
    return list(best.values())[:_MOST_READINGS]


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
