"""An element's symbol: an integer with one bit for each atomic test that the element passes."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fnmatch import translate
from functools import reduce
from operator import methodcaller, or_

from spacy_techtext.core.caches import Memo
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
_ENDING = re.compile(r"\*[^*?[]*")


class FeatureMasks(Memo[str | Collection[str], int]):
    """The bits that a value of one feature sets, or that a hashable collection of values does."""

    __slots__ = ("_any_folded", "_exact", "_folded", "_folded_tests", "_tests")

    def __init__(self, bits: Mapping[Atom, int]) -> None:
        super().__init__(self.of)
        self._exact: dict[str, int] = {}
        self._folded: dict[str, int] = {}
        tests: dict[tuple[str, str, tuple[str, ...]], int] = defaultdict(int)
        for atom, bit in bits.items():
            if atom.compared == "by shape":
                keys: list[tuple[str, str, tuple[str, ...]]] = [(atom.compared, shape, ()) for shape in atom.values]
            else:
                table = self._folded if atom.compared == "folded" else self._exact
                table.update({value: table.get(value, 0) | bit for value in atom.values})
                keys = [(atom.compared, "glob", tuple(sorted(atom.globs)))] if atom.globs else []
            for key in keys:
                tests[key] |= bit
        self._tests: list[tuple[Callable[[str], object], int]] = []
        self._folded_tests: list[tuple[Callable[[str], object], int]] = []
        for (compared, name, globs), mask in tests.items():
            test = _glob_test(globs) if globs else SHAPES[name]
            (self._folded_tests if compared == "folded" else self._tests).append((test, mask))
        self._any_folded = _glob_test([glob for compared, _, globs in tests if compared == "folded" for glob in globs])

    def of(self, value: str | Collection[str]) -> int:
        """For callers that keep the result themselves."""
        if not isinstance(value, str):
            return union(map(self.__getitem__, value))
        folded = value.casefold()
        mask = self._exact.get(value, 0) | self._folded.get(folded, 0)
        for test, bits in self._tests:
            if test(value):
                mask |= bits
        if self._folded_tests and self._any_folded(folded):
            for test, bits in self._folded_tests:
                if test(folded):
                    mask |= bits
        return mask


def _glob_test(globs: Sequence[str]) -> Callable[[str], object]:
    """Most globs ask for an ending, which `endswith` finds much faster than a regular expression does."""
    endings = tuple(glob[1:] for glob in globs if _ENDING.fullmatch(glob))
    others = [translate(glob) for glob in globs if not _ENDING.fullmatch(glob)]
    if not others:
        return methodcaller("endswith", endings)
    match = re.compile("|".join(others)).match
    return (lambda word: word.endswith(endings) or match(word)) if endings else match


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
