"""Where a tokenizer must cut so that a citation without markup does not fuse with its word: "mice4,5", "steel³"."""

import re
from functools import cache

from spacy_techtext.citations import DATA
from spacy_techtext.citations.manuscript import NO_RANGES, Manuscript
from spacy_techtext.citations.reader import CitationReader
from spacy_techtext.citations.words import LETTER, CitationWords
from spacy_techtext.core.datafiles import shipped

_ON_A_WORD = r"(?<=[a-z]{4}.)|(?<=[A-Z]{2}s.)|(?<=[a-z)][.,].)|(?<=et al.)"
_RAISED = rf"(?<=[^1-9])(?:(?<={LETTER}{{3}}.)|(?<=[.,].))"
_FUSED = re.compile(rf"[1-9¹²³⁴-⁹](?<![0-9].)(?:{_ON_A_WORD}|{_RAISED})")
_OTHER_STYLE = re.compile(r"\[[0-9]| al\.,? \(?[12][0-9]{3}")


def fused_citations(text: str) -> list[int]:
    """The offsets at which such citations begin. Most texts are spared the reading."""
    signs = len(_FUSED.findall(text))
    if not signs or signs <= len(_OTHER_STYLE.findall(text)):
        return []
    citations, _ = _reader().read(Manuscript(text), [], NO_RANGES, NO_RANGES)
    return [citation.start for citation in citations if text[citation.start].isdigit()]


@cache
def _reader() -> CitationReader:
    return CitationReader(CitationWords([shipped(DATA / "en.toml")]))
