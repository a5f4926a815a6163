"""Propose a category for a form: by the rules in workbench/data, or as a misspelling of a known word."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.english import english, word_list

_RULE_KEYS = ("endings", "heads", "shape", "except", "weight")
_LAST_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]{3,})(?:[ -](?:\d+|[A-Zα-ω]\d*|[IVX]+))?$")  # "kinase" in "kinase C".
_SHORTEST_STEM = 2
_TELLING_ENDING = 5  # A shorter one means nothing in an ordinary word: "disease", "decide".
_LONGEST_GUESSED = 200

_SHORTEST = 5
_SHORTEST_WITH_ANY_EDIT = 7
_SHORTEST_WITH_TWO_EDITS = 9
_MOST_OCCURRENCES = 3  # A word that recurs more often is meant, unless its neighbour is far commoner still.
_COMMONER_BY = 5
_DOUBLED = re.compile(r"(.)\1")
_SAME_VOWELS = str.maketrans("aeiy", "eeee")


class CategoryGuess(NamedTuple):
    category: str
    reason: str
    weight: float


class CategoryGuesser:
    def __init__(self, files: Iterable[DataFile]) -> None:
        self.vague: set[str] = set()
        self.skipped_sections: tuple[str, ...] = ()
        self._endings: dict[str, str] = {}
        self._heads: dict[str, str] = {}
        self._shapes: list[tuple[re.Pattern[str], str]] = []
        self._exceptions: dict[str, set[str]] = {}
        self._weights: dict[str, float] = {}
        for file in files:
            table = file.table(["vague", "skipped_sections", "categories"])
            self.skipped_sections += tuple(map(str.lower, file.words(table, "skipped_sections")))
            self.vague.update(file.words(table, "vague"))
            categories = table.get("categories", {})
            if not isinstance(categories, dict):
                raise file.error("categories", "write each category as a table, such as [categories.ENZYME]")
            for category, rule in categories.items():
                self._add(file, category, rule)

    def guess(self, form: str) -> CategoryGuess | None:
        if len(form) > _LONGEST_GUESSED:
            return None
        for shape, category in self._shapes:
            if shape.fullmatch(form):
                return self._guess(category, "by its shape")
        last = _LAST_WORD.search(form)
        if not last or last[1].isupper():
            return None
        word = last[1].lower()
        if word in self._heads:
            return self._guess(self._heads[word], f'by the word "{word}"')
        for ending in (word[at:] for at in range(len(word))):
            category = self._endings.get(ending, "")
            has_stem = len(word) - len(ending) >= _SHORTEST_STEM and not english().is_listed(word)
            if category and (has_stem or len(ending) >= _TELLING_ENDING) and word not in self._exceptions[category]:
                return self._guess(category, f"by the ending -{ending}")
        return None

    def _guess(self, category: str, ground: str) -> CategoryGuess:
        return CategoryGuess(category, f"morphology: {category.lower()} {ground}", self._weights.get(category, 1.0))

    def _add(self, file: DataFile, category: str, rule: Any) -> None:
        if not isinstance(rule, dict):
            raise file.error(category, f"write the category as a table, headed [categories.{category}]")
        for key in rule.keys() - set(_RULE_KEYS):
            raise file.error(key, f"unknown key {key!r}; expected one of {', '.join(_RULE_KEYS)}")
        self._endings.update((ending.lower().lstrip("-"), category) for ending in file.words(rule, "endings"))
        self._heads.update((head.lower(), category) for head in file.words(rule, "heads"))
        self._exceptions.setdefault(category, set()).update(map(str.lower, file.words(rule, "except")))
        if "weight" in rule:
            if type(rule["weight"]) not in (int, float) or not 0 <= rule["weight"] <= 100:
                raise file.error(category, f"the weight of {category} must be a number from 0 to 100")
            self._weights[category] = rule["weight"]
        if "shape" in rule:
            try:
                self._shapes.insert(0, (re.compile(rule["shape"]), category))
            except (re.error, TypeError) as error:
                raise file.error(category, f"the shape of {category} is no regular expression ({error})") from None


class SpellingMatch(NamedTuple):
    word: str
    is_typical: bool  # A swap, a doubling or a wrong vowel. Other single edits make new words too: "ligase", "lipase".


class MisspellingFinder:
    def __init__(self, counts: Counter[str], lexicon_forms: Iterable[str]) -> None:
        self._counts = counts
        self._rare = set(word_list("rare"))
        listed = [*word_list("words"), *lexicon_forms]
        self._listed = set(listed)
        frequent = [word for word, count in counts.items() if count >= _COMMONER_BY or word in self._rare]
        self._buckets: dict[tuple[str, int], list[str]] = {}  # By first letter and length, commonest first.
        for word in dict.fromkeys(listed + frequent):
            if word.isalpha() and word.islower():
                self._buckets.setdefault((word[0], len(word)), []).append(word)

    def correction_of(self, word: str) -> SpellingMatch | None:
        if len(word) < _SHORTEST or not (word.isalpha() and word.islower()) or word in self._rare:
            return None
        reach = 1 + (len(word) >= _SHORTEST_WITH_TWO_EDITS)
        matches: list[tuple[bool, float, int, int, SpellingMatch]] = []
        for length in range(len(word) - reach, len(word) + reach + 1):
            bucket = self._buckets.get((word[0], length), [])
            for known, edits, _ in process.extract(word, bucket, scorer=OSA.distance, score_cutoff=reach, limit=None):
                if edits and self._is_plausible(word, known) and (match := self._match(word, known, int(edits))):
                    matches.append((not match.is_typical, edits, -self._counts[known], len(matches), match))
        return min(matches)[-1] if matches else None

    def _is_plausible(self, word: str, known: str) -> bool:
        ours, theirs = self._counts[word], self._counts[known]
        is_known = known in self._listed or known in self._rare
        return theirs >= _COMMONER_BY * ours or (is_known and ours <= _MOST_OCCURRENCES)

    def _match(self, word: str, known: str, edits: int) -> SpellingMatch | None:
        if _DOUBLED.sub(r"\1", word) == _DOUBLED.sub(r"\1", known):
            return SpellingMatch(known, is_typical=True)
        if edits > 1 or word.startswith(known) or known.startswith(word):
            return None  # What differs at the very end is an inflection.
        is_swap = sorted(word) == sorted(known)
        if word[:-1] == known[:-1]:
            return None
        if is_swap or (len(word) >= _SHORTEST_WITH_ANY_EDIT and _vowelless(word) == _vowelless(known)):
            return SpellingMatch(known, is_typical=True)
        is_likely = len(word) >= _SHORTEST_WITH_ANY_EDIT and (self._counts[known] or len(word) < len(known))
        return SpellingMatch(known, is_typical=False) if is_likely else None


def _vowelless(word: str) -> str:
    return word.translate(_SAME_VOWELS)
