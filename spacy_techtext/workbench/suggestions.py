"""Classify a corpus's candidates, and rank them by how useful an entry for each would be."""

from collections import Counter
from collections.abc import Iterable
from math import log2, sqrt

from spacy_techtext.core.english import english
from spacy_techtext.lexicon.entries import DEFAULT_CATEGORY
from spacy_techtext.lexicon.matcher import CHEMICAL, TermMatcher
from spacy_techtext.workbench.candidates import CandidateCounter, CandidateSource, Key, TermCandidate
from spacy_techtext.workbench.categories import CategoryGuess, CategoryGuesser, MisspellingFinder
from spacy_techtext.workbench.decisions import identity
from spacy_techtext.workbench.sheet import Suggestion

MISSPELLING = "MISSPELLING"
_LEAST_RECURRENCE = 2
_INSIDE_LONGER = 0.8  # A group that mostly stands inside one longer group is only a part of it.
# Weights beside the 1 of an unknown noun.
_DEFINED = 1.3
_CHEMICALS = 1.6
_NOT_A_NOUN = 0.6
_NAME = 0.4  # A word that always has a capital is mostly a person, a place or a firm.
_TWO_LETTERS = 0.5
_LOOSE_GROUP = 0.45  # It rises by up to 1 as its words keep to each other.


class SuggestionRanker:
    def __init__(self, counter: CandidateCounter, lexicon: TermMatcher, morphology: CategoryGuesser) -> None:
        self._counter = counter
        self._lexicon = lexicon
        self._morphology = morphology
        self._speller = MisspellingFinder(counter.words, lexicon.forms())

    def suggestions(self, rejected: Iterable[str] = ()) -> list[Suggestion]:
        """The most useful first."""
        candidates = list(self._counter.candidates())
        in_longer = _counts_in_longer(candidates)
        ranked = []
        for key, form, candidate in candidates:
            is_own = candidate.count >= _LEAST_RECURRENCE and in_longer[key] < _INSIDE_LONGER * candidate.count
            is_known = self._lexicon.entry_for(form) or (english().is_listed(form) and not candidate.long_forms)
            if (is_own or candidate.sources != {CandidateSource.NOUN_GROUP}) and not is_known:
                suggestion, weight = self._classify(form, candidate)
                ranked.append((-weight * _spread(candidate), form, suggestion))
        return self._without_repeats([suggestion for *_, suggestion in sorted(ranked)], rejected)

    def _without_repeats(self, ranked: list[Suggestion], rejected: Iterable[str]) -> list[Suggestion]:
        """A long form is proposed with its short form, and only there."""
        seen = {identity(variant) for form in rejected for variant in (form, self._counter.singular(form))}
        ranked = [suggestion for suggestion in ranked if identity(suggestion.form) not in seen]
        seen = {identity(synonym) for suggestion in ranked for synonym in suggestion.synonyms}
        kept = []
        for suggestion in ranked:
            if suggestion.synonyms or identity(suggestion.form) not in seen:
                seen.add(identity(suggestion.form))
                kept.append(suggestion)
        return kept

    def _classify(self, form: str, candidate: TermCandidate) -> tuple[Suggestion, float]:
        synonyms: tuple[str, ...] = ()
        entry_id = ""
        guess = self._morphology.guess(form)
        if candidate.long_forms:
            guess, synonyms = self._defined(candidate, min(_unknown(form, candidate, guess).weight, 1))
        elif CandidateSource.CHEMICALS in candidate.sources:
            guess = CategoryGuess(CHEMICAL, "a sequence of chemical names", _CHEMICALS)
        elif CandidateSource.UNKNOWN not in candidate.sources:
            guess = self._noun_group(form, candidate, guess)
        elif (match := self._speller.correction_of(form)) and (match.is_typical or guess is None):
            guess, entry_id = CategoryGuess(MISSPELLING, f'a likely misspelling of "{match.word}"', 1), match.word
        else:
            guess = _unknown(form, candidate, guess)
        suggestion = Suggestion(
            form, guess.category, candidate.count, len(candidate.documents), guess.reason, candidate.context
        )
        return suggestion._replace(synonyms=synonyms, id=entry_id), guess.weight

    def _defined(self, candidate: TermCandidate, weight: float) -> tuple[CategoryGuess, tuple[str, ...]]:
        """The long form that most documents give, in lower case where they differ in that."""
        long_forms = candidate.long_forms
        votes: Counter[str] = Counter()
        for long_form, documents in long_forms.items():
            votes[identity(self._counter.singular(long_form.lower()))] += len(documents)

        def merit(long_form: str) -> tuple[int, bool, int]:
            return votes[identity(self._counter.singular(long_form.lower()))], long_form[0].islower(), -len(long_form)

        long_form = self._counter.singular(max(long_forms, key=merit))
        entry, guess = self._lexicon.entry_for(long_form), self._morphology.guess(long_form)
        category = entry.category if entry else guess.category if guess else DEFAULT_CATEGORY
        agreement = max(votes.values()) / votes.total()  # A short form with many meanings makes a poor entry.
        reason = f'a definition in the text: "{long_form}"'
        return CategoryGuess(category, reason, _DEFINED * agreement * sqrt(weight)), (long_form,)

    def _noun_group(self, form: str, candidate: TermCandidate, guess: CategoryGuess | None) -> CategoryGuess:
        words = form.lower().replace("-", " ").split()
        counts = [max(self._counter.words[w] + self._counter.words[f"{w}s"], candidate.count) for w in words]
        cohesion = candidate.count / sqrt(counts[0] * counts[-1])
        weight = (_LOOSE_GROUP + sqrt(cohesion)) * (_NAME if form.istitle() else 1)
        reason = f"a recurring noun group; {guess.reason}" if guess else "a recurring noun group"
        return CategoryGuess(guess.category if guess else DEFAULT_CATEGORY, reason, weight)


def _unknown(form: str, candidate: TermCandidate, guess: CategoryGuess | None) -> CategoryGuess:
    is_noun = not candidate.is_tagged or candidate.as_noun * 2 >= candidate.count
    if guess is None:
        weight = _TWO_LETTERS if len(form) < 3 else _NAME if form.isalpha() and form.istitle() else 1
        guess = CategoryGuess(DEFAULT_CATEGORY, "not in the lexicon, nor ordinary English", weight)
    return guess if is_noun else guess._replace(weight=guess.weight * _NOT_A_NOUN)


def _spread(candidate: TermCandidate) -> float:
    """What many documents use is worth more than what one repeats."""
    return log2(1 + candidate.count) * sqrt(log2(1 + len(candidate.documents)))


def _counts_in_longer(candidates: Iterable[tuple[Key, str, TermCandidate]]) -> Counter[Key]:
    """For each phrase, the count of the commonest phrase that is one item longer."""
    counts: Counter[Key] = Counter()
    for key, _, candidate in candidates:
        for part in (key[1:], key[:-1]):
            counts[part] = max(counts[part], candidate.count)
    return counts
