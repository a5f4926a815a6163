"""Trigger words: find the few places where a token pattern may match, by the spelling of words alone.

spaCy's Matcher costs microseconds for every token and pattern. A pattern that names a trigger is run only around the
words that pass that token's test, and only if the words beside them are spelled as the other tokens ask.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

from spacy_techtext.core.caches import Memo
from spacy_techtext.core.english import english
from spacy_techtext.core.errors import InputError
from spacy_techtext.lexicon.keys import plurals_of

UNCOMMON = "uncommon"  # The concept of every word that is a name, or is not ordinary English.
EDGE = "\n"  # What a pattern sees before and after the sentence.
_SPELLINGS = ("TEXT", "ORTH", "LOWER")
_LONGEST_RUN = 12  # The words that an open-ended repetition may take.
_REPETITION = re.compile(r"\{(?P<least>\d*)(?P<comma>,?)(?P<most>\d*)\}")
_SELF_REFERENCE = re.compile(r"\\\d|\(\?[(Pa-z]")
_ESCAPE_OR_CLASS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]")
_GROUP = re.compile(r"\([^()]*\)")
_OPERATORS = {"?": "{0,1}", "*": "{0,}", "+": "{1,}"}

Token = Mapping[str, Any]
WordTest = Callable[[str], object]
WordConcepts = Callable[[str], Iterable[str]]


def is_uncommon(word: str) -> bool:
    return word.isalpha() and (english().is_listed(word.capitalize()) or not english().is_ordinary(word.lower()))


class _Step(NamedTuple):
    """A token of a pattern, as far as the spelling of a word decides it."""

    test: WordTest
    least: int
    most: int


class TriggerPlace(NamedTuple):
    """A pattern may match within these words. They may reach one word past the sentence, which stands for its edge."""

    pattern: int
    trigger: int
    start: int
    end: int


class TriggerPlan:
    """A pattern's trigger token, and the words or the expression by which it is indexed."""

    def __init__(self, pattern: Sequence[Token], trigger: int) -> None:
        tokens = [{str(key).upper(): value for key, value in token.items()} for token in pattern]
        self.token = tokens[trigger]
        self.words = [word.lower() for key in _SPELLINGS for word in _allowed(self.token.get(key))]
        self.concepts = _allowed(self.token.get("CONCEPT"))
        self.expression = next((pair for key in _SPELLINGS if (pair := _expression(key, self.token.get(key)))), None)
        if "OP" in self.token or not (self.words or self.expression or set(self.concepts) - {UNCOMMON}):
            raise InputError(f"a trigger must test TEXT, LOWER or CONCEPT, and have no OP: {pattern[trigger]}")
        self._tokens, self._trigger = tokens, trigger

    def steps(self, concepts_of: WordConcepts) -> tuple[WordTest, list[_Step], list[_Step]]:
        """The trigger's test, and the steps that lead away from it to the left and to the right."""
        steps = [_step(token, concepts_of) for token in self._tokens]
        return steps[self._trigger].test, steps[: self._trigger][::-1], steps[self._trigger + 1 :]


class TriggerIndex:
    """Finds the places of many patterns with one dictionary look-up for most words.

    Args:
        words_below: Gives the listed words of a concept.
        concepts_of: Gives the concepts of a word.
    """

    def __init__(
        self, plans: Sequence[TriggerPlan], words_below: Callable[[str], Iterable[str]], concepts_of: WordConcepts
    ) -> None:
        self._steps = [plan.steps(concepts_of) for plan in plans]
        self._by_word: dict[str, list[int]] = defaultdict(list)
        by_expression: dict[tuple[bool, str], list[int]] = defaultdict(list)
        for number, plan in enumerate(plans):
            if plan.words or (plan.concepts and UNCOMMON not in plan.concepts):
                named = (word for concept in plan.concepts for word in words_below(concept))
                forms = plan.words or [form for word in named for form in (word, *plurals_of(word))]
                for form in set(forms):
                    self._by_word[form].append(number)
            elif plan.expression:
                by_expression[plan.expression].append(number)
            else:
                raise InputError(f"a trigger that tests the concept {UNCOMMON} needs a REGEX too: {plan.token}")
        self._by_expression = [
            (is_lower, re.compile(text).search, numbers) for (is_lower, text), numbers in by_expression.items()
        ]
        # Most words pass none of the expressions, which one match can tell unless they depend on flags or groups.
        texts = [
            _from_start(text) for is_lower, text in by_expression if not (is_lower or _SELF_REFERENCE.search(text))
        ]
        is_combined = len(texts) == len(by_expression)
        self._may_pass: WordTest = re.compile("|".join(texts) or "(?!)").match if is_combined else bool
        self._next_tests = [_required_test(rightward) for *_, rightward in self._steps]
        self._triggered = Memo(self._patterns_of)

    def places(self, words: Sequence[str]) -> list[TriggerPlace]:
        places, at, triggered = [], -1, self._triggered
        for word in filter(triggered.__getitem__, words):
            at = words.index(word, at + 1)
            following = words[at + 1] if at + 1 < len(words) else EDGE
            for number in triggered[word]:
                if not self._next_tests[number](following):
                    continue
                is_trigger, leftward, rightward = self._steps[number]
                if not is_trigger(word):
                    continue
                after = _reach(rightward, words, at, 1)
                if after >= 0 and (before := _reach(leftward, words, at, -1)) >= 0:
                    places.append(TriggerPlace(number, at, at - before, at + 1 + after))
        return places

    def _patterns_of(self, word: str) -> tuple[int, ...]:
        lower = word.lower()
        numbers = self._by_word.get(lower, ())
        if self._may_pass(word):
            passed = (more for is_lower, search, more in self._by_expression if search(lower if is_lower else word))
            numbers = sorted(chain(numbers, *passed))
        return tuple(numbers)


def _from_start(expression: str) -> str:
    """An expression that matches at the start of a word wherever this one is found in it."""
    outline, removed = _ESCAPE_OR_CLASS.sub("", expression), 1
    while removed:
        outline, removed = _GROUP.subn("", outline)
    return expression if expression.startswith("^") and "|" not in outline else f"(?s:.*?)(?:{expression})"


def _required_test(steps: list[_Step]) -> WordTest:
    """The test that the word beside the trigger must pass, if there is one."""
    return steps[0].test if steps and steps[0].least and not steps[0].test(EDGE) else bool


def _allowed(test: Any) -> list[str]:
    """The values that a test lists."""
    listed = [test] if isinstance(test, str) else _operands(test).get("IN", [])
    return [value for value in listed if isinstance(value, str)]


def _operands(test: Any) -> dict[str, Any]:
    return {str(operator).upper(): value for operator, value in test.items()} if isinstance(test, dict) else {}


def _expression(key: str, test: Any) -> tuple[bool, str] | None:
    expression = _operands(test).get("REGEX")
    return (key == "LOWER", expression) if isinstance(expression, str) else None


def _step(token: Token, concepts_of: WordConcepts) -> _Step:
    operator: str = token.get("OP", "{1}")
    if operator == "!":
        return _Step(bool, 1, 1)
    repetition = _REPETITION.fullmatch(_OPERATORS.get(operator, operator))
    if not repetition:
        raise InputError(f"OP must be one of ! ? * + or a count such as {{1,3}}, not {operator!r}")
    least = int(repetition["least"] or 0)
    most = int(repetition["most"] or max(least, _LONGEST_RUN)) if repetition["comma"] else least
    return _Step(Memo(_word_test(token, concepts_of)).__getitem__, least, most)


def _word_test(token: Token, concepts_of: WordConcepts) -> WordTest:
    """Those of a token's tests that the word alone decides. The Matcher checks the rest."""
    tests: list[tuple[bool, WordTest]] = []
    for key in _SPELLINGS:
        if allowed := _allowed(token.get(key)):
            tests.append((key == "LOWER", frozenset(allowed).__contains__))
        if expression := _expression(key, token.get(key)):
            tests.append((key == "LOWER", re.compile(expression[1]).search))
    if UNCOMMON in (wanted := frozenset(_allowed(token.get("CONCEPT")))):
        tests.append((False, lambda word: is_uncommon(word) or not wanted.isdisjoint(concepts_of(word))))
    if excluded := frozenset(_operands(token.get("CONCEPT")).get("NOT_IN", ())):
        tests.append((False, lambda word: excluded.isdisjoint(concepts_of(word))))

    def passes(word: str) -> bool:
        for is_lower, test in tests:  # noqa: SIM110  (a generator takes twice as long)
            if not test(word.lower() if is_lower else word):
                return False
        return True

    return passes


def _reach(steps: list[_Step], words: Sequence[str], at: int, direction: int) -> int:
    """The most words beside the trigger that these steps can take, or -1 if they cannot all be taken."""
    distances = {0}
    for test, least, most in steps:
        reached = set[int]()
        for distance in distances:
            taken, place = 0, at + direction * (distance + 1)
            while taken < most and 0 <= place < len(words) and test(words[place]):
                taken, place = taken + 1, place + direction
            if taken < most and test(EDGE):  # The sentence may end here.
                taken += 1
            reached.update(range(distance + least, distance + taken + 1))
        if not reached:
            return -1
        distances = reached
    return max(distances)
