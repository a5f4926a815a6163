"""The blocks of plain text."""

import re

from spacy_techtext.markup.structure import Block, Structure


def read_plain(text: str) -> Structure:
    return Structure(
        "plain", [Block(*m.span(), "paragraph") for m in re.finditer(r"\S(?:.|\n(?!\s*\n))*(?<=\S)", text)]
    )
