"""Turn the ranker's scores into frames and fillers."""

from collections.abc import Collection, Mapping

import numpy as np

from spacy_techtext.patterns.actions import Finding
from spacy_techtext.patterns.frames import MEASUREMENT, PROCEDURE
from spacy_techtext.patterns.ranker import phrases as p
from spacy_techtext.patterns.ranker.features import FeatureTable, Pairs
from spacy_techtext.patterns.ranker.network import RankerNetwork, best_classes, shares
from spacy_techtext.patterns.ranker.roles import Choice, RoleWriter
from spacy_techtext.patterns.state import MatchState
from spacy_techtext.rules.tables import Numbers, ends_of

DEFAULT_THRESHOLD = 0.35
_BY_NO_RULE, _AS_PROCEDURE, _AS_MEASUREMENT, _AS_OTHER = range(4)


class FrameRanker:
    """Finds the procedures and measurements that the rules have missed, and fillers for both theirs and its own."""

    def __init__(self, networks: Mapping[str, RankerNetwork], types: Collection[str], threshold: float) -> None:
        self._networks = networks
        self._types = types
        self._threshold = threshold

    def rank(self, words: p.RankerInput, states: list[MatchState], frames: list[list[Finding]]) -> None:
        """Add findings to the states, one for each of the documents in `words`. `frames` are what rules made there."""
        phrases = p.phrases_of(words)
        table, writer = FeatureTable(phrases), RoleWriter(phrases, states, words.documents.tolist())
        framed = _framed_by_rules(phrases, states, frames, writer)
        is_open = ~words.unranked.take(phrases.heads) & (framed != _AS_OTHER)
        if PROCEDURE in self._types:
            self._rank_procedures(table, writer, framed, is_open)
        if MEASUREMENT in self._types:
            quantities = (is_open & (phrases.kinds == p.QUANTITY)).nonzero()[0]
            if len(quantities):
                writer.add_measurements(quantities.tolist(), *self._measured(table, quantities))

    def _rank_procedures(self, table: FeatureTable, writer: RoleWriter, framed: Numbers, is_open: p.Mask) -> None:
        network, candidates = self._networks["steps"], table.step_candidates()
        confidences = np.zeros(len(framed))
        if len(candidates):
            confidences[candidates] = network.calibrated(*best_classes(network.scores(table.of_steps(candidates))))
        is_step = (confidences >= max(self._threshold, 0.01)) & is_open & (framed == _BY_NO_RULE)
        steps = (is_step | (framed == _AS_PROCEDURE)).nonzero()[0]
        if not len(steps):
            return
        table.count_steps(steps)
        network, pairs = self._networks["roles"], table.step_pairs(steps)
        probabilities, roles = best_classes(network.scores(table.of_pairs(pairs, "roles")))
        chosen = network.calibrated(probabilities, roles)
        kept = (chosen >= self._threshold).nonzero()[0]
        anchors, fillers = pairs.anchors.take(kept), pairs.candidates.take(kept)
        columns = (anchors, fillers, roles.take(kept), chosen.take(kept), table.governors.take(fillers))
        rows = zip(*(column.tolist() for column in columns), strict=True)
        writer.add_procedures(dict(zip(steps.tolist(), confidences.take(steps).tolist(), strict=True)), rows)

    def _measured(self, table: FeatureTable, quantities: Numbers) -> tuple[list[Choice], list[Choice]]:
        """The best material and the best property of each quantity, where the confidence is enough."""
        network, pairs = self._networks["measures"], table.quantity_pairs(quantities)
        firsts = pairs.anchors.searchsorted(quantities)
        probabilities = shares(network.scores(table.of_pairs(pairs, "measures")), firsts)
        probabilities[pairs.anchors == pairs.candidates] = 0
        best, places = _best_of_groups(probabilities, pairs, firsts)
        confidences = network.calibrated(best, np.arange(2)) * (best > 0)
        phrases = np.where(confidences >= max(self._threshold, 0.01), pairs.candidates.take(places), -1)
        materials, properties = (
            list(zip(*own, strict=True)) for own in zip(phrases.T.tolist(), confidences.T.tolist(), strict=True)
        )
        return materials, properties


def _best_of_groups(values: np.ndarray, pairs: Pairs, firsts: Numbers) -> tuple[np.ndarray, Numbers]:
    best = np.maximum.reduceat(values, firsts)
    is_best = values == best.repeat(ends_of(firsts, len(values)) - firsts, axis=0)
    return best, np.maximum.reduceat(is_best * np.arange(len(values))[:, None], firsts)


def _framed_by_rules(
    phrases: p.Phrases, states: list[MatchState], frames: list[list[Finding]], writer: RoleWriter
) -> Numbers:
    """What each phrase is the pivot of. The writer is told those pivots, so that it fills the rules' frames."""
    framed = np.zeros(len(phrases.kinds), np.intp)
    for state, own, offset in zip(states, frames, writer.offsets, strict=False):
        for _, start, end, kind, *_ in own:
            if (phrase := writer.phrase_at(offset + end - 1)) is not None:
                kinds = state.hierarchy.expand((kind,))
                use = _AS_PROCEDURE if PROCEDURE in kinds else _AS_MEASUREMENT if MEASUREMENT in kinds else _AS_OTHER
                if use != _AS_OTHER:
                    framed[phrase], writer.pivots[phrase] = use, (start, end)
                elif not framed[phrase]:
                    framed[phrase] = use
    return framed
