"""Displayed formulas. Their parts lie side by side and over each other, round a relation or an equation number."""

from collections.abc import Iterator
from itertools import pairwise

from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.model import CODE, TextBlock, TextLine, overlap

_MOST_BLOCKS = 600  # A page with more is a plot.


def with_formulas(blocks: list[TextBlock], em: float) -> Iterator[TextBlock]:
    """A page's blocks, with the parts of each formula joined. `em` is the size of the running text."""
    parts = {block for block in blocks if _may_be_formula(block)} if len(blocks) < _MOST_BLOCKS else set()
    seeds = [b for b in blocks if b in parts and b.size > 0.8 * em and signs.has_relation(b.text)]
    seeds += [b for b in blocks if b in parts and signs.EQUATION_NUMBER.search(b.text) and b.column[1] - b.right < em]
    owners: dict[TextBlock, list[TextBlock]] = {}
    for seed in seeds:
        if seed not in owners:
            group = owners[seed] = [seed]
            for member in group:
                for other in blocks:
                    if other not in owners and _belongs(other, other in parts, member, seed.column, em):
                        owners[other] = group
                        group.append(other)
    for earlier, block in pairwise(blocks):
        # The number of a long formula stands under it.
        if earlier in owners and signs.EQUATION_NUMBER.fullmatch(block.text) and len(owners.get(block, ())) < 2:
            owners[block] = owners[earlier]
            owners[block].append(block)
    done = set()
    for block in blocks:
        if block not in owners:
            yield block
        elif (first := owners[block][0]) not in done:
            done.add(first)
            lines = sorted((line for part in owners[block] for line in part.lines), key=lambda line: line.order)
            lines.sort(key=lambda line: bool(signs.EQUATION_NUMBER.fullmatch(line.text)))
            yield TextBlock(lines, "formula")


def _belongs(block: TextBlock, is_part: bool, member: TextBlock, column: tuple[float, float], em: float) -> bool:
    gap = max(member.top, block.top) - min(member.bottom, block.bottom)
    if block.role or gap > 0.8 * em:
        return False
    is_inside = column[0] - em < block.left and block.right < column[1] + em
    if not (is_inside or (overlap(member, block) > -2 * em and len(block.text) < 25)):
        return False
    if gap > 0.15 * em:  # A limit, a denominator or a further line, but not the next formula.
        return is_part and not signs.has_relation(block.text[1:]) and not signs.EQUATION_NUMBER.search(block.text)
    is_narrow = overlap(member, block) < 0 and is_inside
    is_loose = not any(map(signs.is_prose, block.lines)) and block.left > column[0] + 2 * em
    return is_part or (len(block.lines) < 3 and (is_narrow or is_loose))


def _may_be_formula(block: TextBlock) -> bool:
    if block.role or block.share(CODE) > 0.9:
        return False
    text, (left, right) = block.text, block.column
    if signs.EQUATION_NUMBER.search(text) and (len(text) < 9 or signs.has_relation(text)) and len(block.lines) < 4:
        return len(text) < 9 or signs.word_share(text) < 0.5 or _has_wide_end(block.lines[-1])
    is_inset = block.left - left > 1.5 * block.size and right - block.right > block.size
    is_equation = (
        signs.has_relation(text) and is_inset and len(block.lines) < 3 and not signs.ends_sentence(block.lines[-1])
    )
    return is_equation or (signs.word_share(text) < 0.35 and (len(text) < 70 or signs.is_mathematical(text)))


def _has_wide_end(line: TextLine) -> bool:
    space = line.text.rfind(" ")
    return space > 0 and line.edges[space + 1] - line.edges[space] > line.size
