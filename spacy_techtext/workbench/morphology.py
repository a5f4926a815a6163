"""Propose a category from a form's ending, last word or shape. The rules are in workbench/data."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.english import english

_RULE_KEYS = ("endings", "heads", "shape", "except", "weight")
_LAST_WORD = re.compile(r"(?<![^\W\d_])([^\W\d_]{3,})(?:[ -](?:\d+|[A-Zα-ω]\d*|[IVX]+))?$")  # "kinase" in "kinase C".
_SHORTEST_STEM = 2
_TELLING_ENDING = 5  # A shorter one means nothing in an ordinary word: "disease", "decide".
_LONGEST_FORM = 200


class Guess(NamedTuple):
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

    def guess(self, form: str) -> Guess | None:
        if len(form) > _LONGEST_FORM:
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

    def _guess(self, category: str, ground: str) -> Guess:
        return Guess(category, f"morphology: {category.lower()} {ground}", self._weights.get(category, 1.0))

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
