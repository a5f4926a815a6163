"""Small numbers for symbols and states, and functions of those numbers as arrays that fill as they are used."""

from collections.abc import Callable, Iterable
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.core.caches import Memo

MAX_CELLS = 1 << 21  # Of one table. What does not fit is worked out without it.
UNKNOWN = 0
Numbers = NDArray[np.intp]
Thing = TypeVar("Thing")


class Numbering(dict[Thing, int], Generic[Thing]):
    """Numbers things from 1 as they are looked up. `things` leads back, and holds a stand-in for UNKNOWN."""

    __slots__ = ("things",)

    def __init__(self, first: Thing) -> None:
        self.things = [first, first]
        self[first] = 1

    def __missing__(self, thing: Thing) -> int:
        number = self[thing] = len(self.things)
        self.things.append(thing)
        return number

    def numbers(self, things: Iterable[Thing]) -> Numbers:
        return np.fromiter(map(self.__getitem__, things), np.intp)

    def at(self, numbers: Numbers) -> list[Thing]:
        return list(map(self.things.__getitem__, numbers.tolist()))


class PairGrid:
    """A cell for each pair of things from two numberings."""

    def __init__(self, rows: Numbering[Any], columns: Numbering[Any]) -> None:
        self._rows = rows.things
        self._columns = columns.things
        self.cells: Numbers = np.zeros((0, 0), np.intp)

    def fits(self) -> bool:
        """Make room for all that has been numbered, if it is not too much."""
        height, width = self.cells.shape
        rows, columns = len(self._rows), len(self._columns)
        if rows <= height and columns <= width:
            return True
        shape = (height if rows <= height else rows * 3 // 2, width if columns <= width else columns * 3 // 2)
        if shape[0] * shape[1] > MAX_CELLS:
            return False
        cells = np.zeros(shape, np.intp)
        cells[:height, :width] = self.cells
        self.cells = cells
        return True


class PairTable(PairGrid):
    """A function from two numbered things to a number."""

    def __init__(self, rows: Numbering[Any], columns: Numbering[Any], compute: Callable[[Any, Any], int]) -> None:
        super().__init__(rows, columns)
        self._computed = Memo[tuple[int, int], int](lambda at: compute(rows.things[at[0]], columns.things[at[1]]))

    def __call__(self, rows: Numbers, columns: Numbers) -> Numbers:
        if not self.fits():
            return self._compute(rows, columns)
        places = rows * self.cells.shape[1] + columns
        found: Numbers = self.cells.take(places)
        if np.count_nonzero(found) < len(found):
            cells, width = self.cells, self.cells.shape[1]
            missing = np.unique(places[found == UNKNOWN])
            cells.put(missing, self._compute(missing // width, missing % width))
            found = cells.take(places)
        return found

    def _compute(self, rows: Numbers, columns: Numbers) -> Numbers:
        return np.fromiter(map(self._computed.__getitem__, zip(rows.tolist(), columns.tolist(), strict=True)), np.intp)


class LookupColumn(Generic[Thing]):
    """A function from one numbered thing to a number other than UNKNOWN."""

    def __init__(self, rows: Numbering[Thing], compute: Callable[[Thing], int]) -> None:
        self._things = rows.things
        self._compute = compute
        self._cells: Numbers = np.zeros(0, np.intp)

    def __call__(self, rows: Numbers) -> Numbers:
        if len(self._cells) < len(self._things):
            self._cells = np.concatenate([self._cells, np.zeros(len(self._things), np.intp)])
        found: Numbers = self._cells.take(rows)
        if np.count_nonzero(found) == len(found):
            return found
        for row in np.bincount(rows[found == UNKNOWN]).nonzero()[0].tolist():
            self._cells[row] = self._compute(self._things[row])
        return self._cells.take(rows)


def ends_of(starts: Numbers, size: int) -> Numbers:
    """The ends of stretches that follow each other up to `size`. `np.append` takes several times as long."""
    ends = np.empty_like(starts)
    ends[:-1], ends[-1:] = starts[1:], size
    return ends


def ranges(starts: Numbers, ends: Numbers) -> Numbers:
    """All the numbers of these ranges, one range after another."""
    lengths = ends - starts
    shifts: Numbers = (ends - lengths.cumsum()).repeat(lengths)
    return shifts + np.arange(len(shifts))
