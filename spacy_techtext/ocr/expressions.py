"""Write the automaton around a lemma as a weighted regular expression."""

from collections.abc import Sequence
from itertools import islice

from spacy_techtext.ocr.collocations import Collocations


def write_expression(network: Collocations, rank: int, heads: Sequence[str], branches: int) -> str:
    """Such as `((your:0.5)? annual:0.25 | the:2)? report (to:1.5)?`. A weight is that of the run up to the lemma."""

    def side(state: list[int], leftward: bool) -> str:
        choices = []
        for arc in islice(network.arcs(state, leftward=leftward), branches):
            label = f"{heads[arc.rank - 1]}:{round(arc.weight, 3):g}"
            further = side([arc.rank, *state] if leftward else [*state, arc.rank], leftward)
            choices.append((f"{further} {label}" if leftward else f"{label} {further}").strip())
        return f"({' | '.join(choices)})?" if choices else ""

    return f"{side([rank], leftward=True)} {heads[rank - 1]} {side([rank], leftward=False)}".strip()
