"""An element's symbol: an integer with one bit for each atomic test that the element passes."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from fnmatch import translate
from functools import reduce
from operator import or_
from typing import Generic, TypeVar

from spacy_techtext.rules.model import AllOf, Atom, Not, Pattern

BOUNDARY = -1  # Stands between sentences. No test accepts it, not even a negated one.
SHAPES: dict[str, Callable[[str], object]] = {
    "title": lambda word: word[:1].isupper(),
    "upper": str.isupper,
    "lower": str.islower,
    "alpha": str.isalpha,
    "number": re.compile(r"[-+−]?[.,]?\d++(?:[.,]\d++)*+").fullmatch,
    "punct": re.compile(r"[\W_]++").fullmatch,
}
Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value], Generic[Key, Value]):
    """A function as a bounded dict, so that `map(memo.__getitem__, keys)` runs no Python on a hit."""

    __slots__ = ("_compute",)
    LIMIT = 50_000

    def __init__(self, compute: Callable[[Key], Value]) -> None:
        self._compute = compute

    def __missing__(self, key: Key) -> Value:
        if len(self) >= self.LIMIT:
            self.clear()
        value = self[key] = self._compute(key)
        return value


class FeatureMasks(Memo[str | Collection[str], int]):
    """The bits that a value of one feature sets, or that a hashable collection of values does."""

    __slots__ = ("_exact", "_folded", "_folded_tests", "_tests", "by_hash")

    def __init__(self, bits: Mapping[Atom, int]) -> None:
        super().__init__(self.of)
        self.by_hash: dict[int, int] = {}  # For callers that hold hashes in place of the values.
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int] = {}
        checks: dict[tuple[str, str], int] = {}
        keys: list[tuple[str, str]]
        for atom, bit in bits.items():
            if atom.compared == "by shape":
                keys = [(atom.compared, shape) for shape in atom.values]
            else:
                table = self._folded if atom.compared == "folded" else self._exact
                table.update({value: table.get(value, 0) | bit for value in atom.values})
                keys = [(atom.compared, "|".join(map(translate, sorted(atom.globs))))] if atom.globs else []
            checks.update({key: checks.get(key, 0) | bit for key in keys})
        self._tests: list[tuple[Callable[[str], object], int]] = []
        self._folded_tests: list[tuple[Callable[[str], object], int]] = []
        for (compared, source), mask in checks.items():
            test = SHAPES[source] if compared == "by shape" else re.compile(source).match
            (self._folded_tests if compared == "folded" else self._tests).append((test, mask))

    def of(self, value: str | Collection[str]) -> int:
        """For callers that keep the result themselves."""
        if not isinstance(value, str):
            return union(map(self.__getitem__, value))
        folded = value.casefold()
        mask = self._exact.get(value, 0) | self._folded.get(folded, 0)
        for test, bits in self._tests:
            if test(value):
                mask |= bits
        for test, bits in self._folded_tests:
            if test(folded):
                mask |= bits
        return mask


def union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def set_bits(mask: int) -> list[int]:
    """The places of the bits that are set, highest first."""
    places = []
    while mask:
        place = mask.bit_length() - 1
        places.append(place)
        mask ^= 1 << place
    return places


def predicate(test: Pattern, bits: Mapping[Atom, int]) -> Callable[[int], object]:
    """A test as a function of a symbol."""
    if isinstance(test, Atom):
        return bits[test].__and__
    if all(isinstance(part, Atom) for part in test.parts) and not isinstance(test, AllOf):
        mask = union(bits[part] for part in test.parts if isinstance(part, Atom))
        return (lambda symbol: not symbol & mask) if isinstance(test, Not) else mask.__and__
    parts = [predicate(part, bits) for part in test.parts]
    decisive = not isinstance(test, AllOf)
    result = decisive and not isinstance(test, Not)

    def passes(symbol: int) -> bool:
        for part in parts:
            if bool(part(symbol)) is decisive:
                return result
        return not result

    return passes
