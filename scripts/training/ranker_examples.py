"""Lay gold links over the ranker's candidates."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from scripts.corpora import Range
from scripts.training.frames_gold import Link
from scripts.training.ranker_fit import Examples
from spacy_techtext.patterns.ranker import phrases as p
from spacy_techtext.patterns.ranker.features import FeatureTable
from spacy_techtext.patterns.ranker.network import MEASUREMENT_ROLES, STEP_ROLES

Rows = tuple[np.ndarray, np.ndarray, np.ndarray]  # The slots, the truth and the anchors of one text.
_PAST = [p.tag_code("VBD"), p.tag_code("VBN")]


class Sample(NamedTuple):
    """A text as the ranker reads it, with the characters of each phrase and the gold links."""

    corpus: str
    table: FeatureTable
    starts: np.ndarray
    ends: np.ndarray
    links: set[Link]

    def covers(self, phrases: np.ndarray, place: Range) -> np.ndarray:
        return (self.starts[phrases] < place[1]) & (place[0] < self.ends[phrases])

    def operations(self) -> dict[Range, int]:
        """Each gold operation's candidate. Of several, as in "let sit", it is the last verb."""
        candidates, found = self.table.step_candidates(), {}
        for place in sorted(link.anchor for link in self.links if link.role == "operation"):
            if len(within := candidates[self.covers(candidates, place)]):
                found[place] = max(within, key=lambda n: (self.table.phrases.kinds[n] == p.VERB, n))
        return found


def step_rows(sample: Sample) -> Rows:
    candidates = sample.table.step_candidates()
    is_step = np.isin(candidates, list(sample.operations().values()))
    if sample.corpus == "background":
        # Such text is not labelled, and may well recall what was done.
        phrases = sample.table.phrases
        is_unsure = (phrases.traits[candidates] & p.PROCEDURE > 0) & np.isin(phrases.tags[candidates], _PAST)
        candidates, is_step = candidates[~is_unsure], is_step[~is_unsure]
    return sample.table.of_steps(candidates), np.array([~is_step, is_step]).T, candidates


def role_rows(sample: Sample) -> Rows:
    operations = sample.operations()
    steps = np.unique(np.array(list(operations.values()), np.intp))
    sample.table.count_steps(steps)
    pairs = sample.table.step_pairs(steps)
    truth = np.zeros((len(pairs.anchors), len(STEP_ROLES)), bool)
    is_quantity = sample.table.phrases.kinds[pairs.candidates] == p.QUANTITY
    for role, anchor, filler in sample.links:
        if role in STEP_ROLES and anchor in operations:
            right = (pairs.anchors == operations[anchor]) & sample.covers(pairs.candidates, filler)
            # Of the phrases of "1 mM salt in water" or "30 min each", one stands for all.
            fitting = right & (is_quantity == (role not in ("thing", "instrument")))
            truth[np.flatnonzero(fitting if fitting.any() else right)[-1:], STEP_ROLES.index(role)] = True
    truth[:, 0] = ~truth.any(axis=1)
    return sample.table.of_pairs(pairs, "roles"), truth, pairs.anchors


def measure_rows(sample: Sample) -> Rows:
    """A quantity is its own filler where it has none. Only MeasEval labels them all, and their properties."""
    pairs = sample.table.quantity_pairs(np.flatnonzero(sample.table.phrases.kinds == p.QUANTITY))
    truth = np.zeros((len(pairs.anchors), len(MEASUREMENT_ROLES)), bool)
    is_quantity = sample.table.phrases.kinds[pairs.candidates] == p.QUANTITY
    for role, anchor, filler in sample.links:
        if role in MEASUREMENT_ROLES:
            right = sample.covers(pairs.anchors, anchor) & sample.covers(pairs.candidates, filler)
            truth[:, MEASUREMENT_ROLES.index(role)] |= right & ~is_quantity
    is_own = pairs.anchors == pairs.candidates
    if sample.corpus == "measeval":
        for column in truth.T:
            column |= is_own & ~np.isin(pairs.anchors, pairs.anchors[column])
    kept = np.isin(pairs.anchors, pairs.anchors[truth.any(axis=1)])
    return sample.table.of_pairs(pairs, "measures")[:, kept], truth[kept], pairs.anchors[kept]


def gathered(all_rows: Iterable[tuple[Rows, float]]) -> Examples:
    """The rows of many texts, each with its weight."""

    def parts() -> Iterator[Examples]:
        for number, ((slots, truth, anchors), weight) in enumerate(all_rows):
            size = len(anchors)
            yield Examples(slots, truth, anchors + (number << 32), np.full(size, number), np.full(size, weight))

    slots, *columns = zip(*parts(), strict=True)
    return Examples(np.concatenate(slots, axis=1), *map(np.concatenate, columns))
