"""The NumPy automaton: a scan's passes over all sentences of a batch at once.

A scan is three DFA passes over each sentence (see nfa.py and automaton.py):

1. Left to right, to learn which `after(...)` contexts hold at each gap. Scans without such contexts skip it.
2. Right to left, to learn at each gap which NFA nodes lead on to a match.
3. Left to right over those states, to pick the leftmost, longest matches. It never follows a path in vain.

A pass is sequential within a sentence, but sentences are independent. So the batch is transposed, longest sentence
first, and step `k` moves every sentence over its element `k` with one gather, `cells[input, state]`:

    sentence 1   The  pump  leaks  oil  |         step 0   The   It    Stop
    sentence 2   It   runs  |                 =>  step 1   pump  runs  |
    sentence 3   Stop |                           step 2   leaks |

The sentences that are left at each step are a prefix of those at the step before, so no mask is needed. A batch of
50,000 words takes some sixty steps rather than 50,000.

The DFAs are built lazily, and their states (dicts) stay the authority. Symbols and states get small numbers as they
appear (tables.py), and the array only remembers transitions that the dicts have made. A cell that is still empty holds
UNKNOWN, a state that leads only to itself. A sentence that ends in it is finished through the dicts, from its last
known state, and that fills the cells. The tails of the few longest sentences are finished in the same way.

Where an array would pass MAX_CELLS, or the sentences are few, the dicts do the whole pass. Results never differ.
"""

from itertools import accumulate, compress, count, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from spacy_techtext.core.caches import Memo
from spacy_techtext.rules.automaton import Automaton, MatchStep
from spacy_techtext.rules.model import RuleDefinition
from spacy_techtext.rules.nfa import transition
from spacy_techtext.rules.symbols import BOUNDARY
from spacy_techtext.rules.tables import UNKNOWN, LookupColumn, Numbering, Numbers, PairGrid, PairTable

# With fewer sentences than this left to read side by side, the plain way is faster.
MIN_SENTENCES = 12
MIN_ELEMENTS = 400
_WARMUP_SENTENCES = 200
FIRST = 1  # The number of BOUNDARY among symbols, and of the state in which a pass begins.
_INSIDE, _OUTSIDE = -2, -1
_OUTCOME = attrgetter("outcome")


class MatchArrays(NamedTuple):
    starts: Numbers
    ends: Numbers
    heads: Numbers
    rules: Numbers


class _Layout(NamedTuple):
    """The elements ordered by their place in the sentence, and within that, longest sentence first."""

    starts: Numbers
    ends: Numbers
    places: Numbers  # Of each element, in that order.
    slices: list[tuple[slice, slice]]  # For each step: its elements, and its sentences among those of the step before.


def _layouts(symbols: Numbers) -> tuple[_Layout, _Layout] | tuple[None, None]:
    """For the elements as they stand, and reversed."""
    size = len(symbols)
    if size < MIN_ELEMENTS or len(ends := (symbols == FIRST).nonzero()[0] + 1) < MIN_SENTENCES:
        return None, None
    lengths = ends.copy()
    lengths[1:] -= ends[:-1]
    starts, ranks = ends - lengths, np.empty_like(lengths)
    ranks[(-lengths).argsort()] = np.arange(len(lengths))
    counts = np.bincount(lengths)[:0:-1].cumsum()[::-1]
    offsets = counts.cumsum() - counts
    steps = np.count_nonzero(counts >= MIN_SENTENCES)
    slices = [
        (slice(offset, offset + count), slice(count))
        for offset, count in zip(offsets[:steps].tolist(), counts[:steps].tolist(), strict=True)
    ]
    ranks, indexes = ranks.repeat(lengths), np.arange(size)
    forward = offsets.take(indexes - starts.repeat(lengths)) + ranks
    backward = offsets.take((ends - 1).repeat(lengths) - indexes) + ranks
    return _Layout(starts, ends, forward, slices), _Layout(
        size - ends[::-1], size - starts[::-1], backward[::-1], slices
    )


class _Pass:
    """A DFA that a sentence's end takes back to where it began, or to a state that behaves alike."""

    def __init__(self, initial: Any, inputs: Numbering[Any]) -> None:
        self.states = Numbering(initial)
        self._inputs = inputs
        self._grid = PairGrid(inputs, self.states)

    def __call__(self, inputs: Numbers, layout: _Layout | None) -> Numbers:
        """The state after each input."""
        if layout is None or not self._grid.fits():
            return self._plainly(inputs)
        result, unfinished = self._look_up(inputs, layout)
        if len(unfinished) > max(len(layout.starts) // 2, 2 * _WARMUP_SENTENCES):
            # The array lacks even the common transitions, so fill those from a few sentences first.
            self._complete(inputs, result, layout, unfinished[:_WARMUP_SENTENCES])
            if self._grid.fits():
                result, unfinished = self._look_up(inputs, layout)
            else:
                unfinished = unfinished[_WARMUP_SENTENCES:]
        if len(unfinished):
            self._complete(inputs, result, layout, unfinished)
        return result

    def _look_up(self, inputs: Numbers, layout: _Layout) -> tuple[Numbers, Numbers]:
        """The states as far as the array has them, and the sentences for which it lacked a transition."""
        cells = self._grid.cells
        ordered = np.empty_like(inputs)
        ordered[layout.places] = inputs * cells.shape[1]
        take, states, found = cells.ravel().take, np.full(len(layout.starts), FIRST), []
        for elements, sentences in layout.slices:
            states = take(ordered[elements] + states[sentences])
            found.append(states)
        found.append(np.full(len(inputs) - layout.slices[-1][0].stop, UNKNOWN))
        result: Numbers = np.concatenate(found).take(layout.places)
        return result, (result.take(layout.ends - 1) == UNKNOWN).nonzero()[0]

    def _complete(self, inputs: Numbers, result: Numbers, layout: _Layout, unfinished: Numbers) -> None:
        """Read the first unfinished sentences on to their ends, and remember what is found."""
        places = (result[: layout.ends[unfinished[-1]]] == UNKNOWN).nonzero()[0]
        cuts = np.append(0, places.searchsorted(layout.ends[unfinished]))
        resumed = places[cuts[:-1]]
        initial = np.where(resumed == layout.starts[unfinished], FIRST, result.take(resumed - 1))
        unread, states = self._inputs.at(inputs[places]), list[Any]()
        for (start, end), state in zip(pairwise(cuts.tolist()), self.states.at(initial), strict=True):
            states += accumulate(unread[start + 1 : end], transition, initial=state[unread[start]])
        result[places] = self.states.numbers(states)
        if self._grid.fits():
            before = result.take(places - 1)
            before[cuts[:-1]] = initial
            self._grid.cells[inputs[places], before] = result[places]

    def _plainly(self, inputs: Numbers) -> Numbers:
        states = accumulate(self._inputs.at(inputs), transition, initial=self.states.things[FIRST])
        return self.states.numbers(states)[1:]


class BulkMatcher:
    def __init__(self, automaton: Automaton, symbols: Numbering[int], rules: dict[RuleDefinition, int]) -> None:
        """`rules` gives the number by which a match names its rule."""
        self.automaton = automaton
        lookahead = automaton.lookahead
        # One symbol stands for all that pass the same tests.
        classes, examples = Numbering(BOUNDARY), {lookahead.tests_passed(BOUNDARY): BOUNDARY}
        self._examples = Memo[int, int](lambda symbol: examples.setdefault(lookahead.tests_passed(symbol), symbol))
        self._classes = LookupColumn(symbols, lambda symbol: classes[self._examples[symbol]])
        self._rules = rules
        letters = Numbering(lookahead.letter(BOUNDARY, 0))
        self._behind = None if lookahead.first is None else _Pass(lookahead.first, classes)
        if self._behind:
            self._letters = PairTable(self._behind.states, classes, lambda gap, symbol: letters[gap.letters[symbol]])
        else:
            self._plain_letters = LookupColumn(classes, lambda symbol: letters[lookahead.letter(symbol, 0)])
        self._ahead = _Pass(lookahead.last, letters)
        self._steps = _Pass(automaton.idle, self._ahead.states)

        def ending(step: MatchStep) -> int:
            return rules[step.outcome.rule] if step.outcome else _OUTSIDE if step.outside else _INSIDE

        self._endings = LookupColumn(self._steps.states, ending)
        self._heads = LookupColumn(self._steps.states, lambda step: 1 + step.outcome.head_distance)

    def find(self, symbols: Numbers) -> MatchArrays:
        """The leftmost, longest matches in sentences that each end with a BOUNDARY."""
        forward, backward = _layouts(symbols)
        classes = self._classes(symbols)
        if self._behind:
            behind = np.empty_like(classes)
            behind[0], behind[1:] = FIRST, self._behind(classes, forward)[:-1]
            letters = self._letters(behind, classes)
        else:
            letters = self._plain_letters(classes)
        steps = self._steps(self._ahead(letters[::-1], backward)[::-1], forward)
        endings = self._endings(steps)
        cuts = (endings != _INSIDE).nonzero()[0]
        closing = (endings.take(cuts) > 0).nonzero()[0]
        ends = cuts.take(closing)
        return MatchArrays(cuts.take(closing - 1), ends, ends - self._heads(steps.take(ends)), endings.take(ends))

    def find_in_list(self, symbols: list[int]) -> list[tuple[int, int, int, int]]:
        """The same without NumPy, whose calls cost more than a short text does: each match's start, end, head, rule."""
        steps = self.automaton.steps(self.automaton.lookahead.gaps_before([*map(self._examples.__getitem__, symbols)]))
        found, rules = [], self._rules
        for end in compress(count(), map(_OUTCOME, steps)):
            start, outcome = end - 1, _OUTCOME(steps[end])
            while not steps[start].outside:
                start -= 1
            found.append((start, end, end - 1 - outcome.head_distance, rules[outcome.rule]))
        return found
