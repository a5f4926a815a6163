"""The first page's title, authors and publisher's notes, and the DOI and year."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from spacy_techtext.core.english import english
from spacy_techtext.reading.pdf import signs
from spacy_techtext.reading.pdf.hyphens import LineJoiner
from spacy_techtext.reading.pdf.model import BOLD, SUP, TextBlock, TextLine, longest, same_size
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.pdf.roles import BodyType, bookmark_key

_DOI = re.compile(r"\b10\.\d{4,9}/(?:[^\s\"<>()]|\([^\s()]{1,20}\))*[^\s\"<>.,;:()\]/-]")
_YEAR = r"(?<![\d./-])((?:19|20)\d\d)(?![\d/-]|\.\d)"
_NAME_SEPARATOR = re.compile(r"[,;·•|&*∗†‡§¶#]| \.(?= |\Z)|\band\b")
_NAME_PART = re.compile(r"[^\W\d_](?:[^\W\d_]|[.'’‐‑-])*")
_BLOCKS_TO_AUTHORS = 3


class DocumentFacts(NamedTuple):
    authors: list[str]
    doi: str
    year: str


def read_front_matter(
    blocks: list[TextBlock], body: BodyType, furniture: Sequence[TextLine], properties: Mapping[str, str]
) -> DocumentFacts:
    """Give the first page's blocks their roles. `properties` are those that the PDF states of itself."""
    title = _title(blocks, body, properties.get("Title", ""), furniture)
    authors: list[str] = []
    if title:
        place = blocks.index(title)
        while place and _is_rest_of(blocks[place - 1], title) and _font(blocks[place - 1]) == _font(title):
            title, place = blocks[place - 1], place - 1
        title.role = "title"
        while blocks[place + 1 :] and _is_rest_of(title, blocks[place + 1]):
            blocks[place] = title = TextBlock(title.lines + blocks.pop(place + 1).lines, "title")
        under = sorted((b for b in blocks if b.top > title.top and b.right > title.left), key=lambda b: b.top)
        authors = _authors(_without_tables(under, blocks))
    _mark_notes(blocks, body, title)
    joiner = LineJoiner(())
    heads = [line for block in blocks if title and block.bottom < title.top for line in block.lines]
    texts = [*(block.text for block in blocks if block.role != "ref"), *(line.text for line in furniture)]
    stated = " ".join(properties.get(key, "") for key in ("Subject", "Title", "Keywords"))
    own = [line.text for line in furniture] + [
        joiner.text_of(b.lines) for b in blocks if b.role in ("fn", "cell") or len(b.text) < 150
    ]
    return DocumentFacts(authors, _doi([stated, *own]), _year(texts, [*furniture, *heads]))


def _title(blocks: list[TextBlock], body: BodyType, stated: str, furniture: Sequence[TextLine]) -> TextBlock | None:
    """The block that the PDF's properties name, or else large type of some length. A journal's name is shorter."""
    key = bookmark_key(stated)
    opening = list(takewhile(lambda block: not _opens_text(block), blocks[:4]))
    candidates = [
        block
        for block in blocks
        if block.role in ("h", "p", "cell")
        and (
            block.size > 1.1 * body.size
            or (block in opening and block.share(BOLD) > 0.9 and block.size > 0.96 * body.size)
        )
        and block.top < 0.65 * block.page.height
        and 3 < len(block.text) < 400
        and signs.word_share(block.text) > 0.3
        and signs.heading_name(block.text) not in pdf_data().headings | pdf_data().signal_words
        and not (signs.SECTION_NUMBER.match(block.text) and block.size < 1.6 * body.size)
    ]
    abstract = min((b.top for b in blocks if pdf_data().abstract.match(b.text)), default=0)
    candidates = [block for block in candidates if block.top < abstract] or candidates
    heads = [bookmark_key(line.text) for line in furniture]

    def prominence(block: TextBlock) -> float:
        is_names = len(_names(block)) > 1 and "," in block.text
        is_masthead = len(block.text) < 50 and any(bookmark_key(block.text) in head for head in heads)
        size = min(block.size, 2.2 * body.size) + 0.1 * block.size
        return float(size * min(len(block.text), 60) ** 0.5 * (0.6 if is_masthead or is_names else 1))

    named = [b for b in candidates if len(own := bookmark_key(b.text)) > 15 and key.startswith(own[:40])]
    return max(named or candidates, key=prominence, default=None)


def _font(block: TextBlock) -> int:
    return longest(block.lines).font


def _is_rest_of(title: TextBlock, block: TextBlock) -> bool:
    return (
        same_size(title.size, block.size)
        and 0 < block.top - title.bottom + block.size < 1.8 * block.size
        and not _names(block)
    )


def _without_tables(under: list[TextBlock], blocks: list[TextBlock]) -> list[TextBlock]:
    """Authors who stand side by side over their addresses make no table. Each of its lines becomes a block."""
    parted = []
    is_front = True
    for block in under:
        is_front &= not _opens_text(block)
        is_byline = is_front and block.role == "table" and not block.caption
        is_byline = is_byline and bool(_names(TextBlock(block.lines[:1])))
        if is_byline and ("@" in block.text or pdf_data().institution.search(block.text)):
            place = blocks.index(block)
            lines = sorted(block.lines, key=lambda line: line.order)
            blocks[place : place + 1] = own = [TextBlock([line], "fn") for line in lines]
            parted += own
        else:
            parted.append(block)
    return parted


def _opens_text(block: TextBlock) -> bool:
    is_named = signs.heading_name(block.text) in pdf_data().headings or pdf_data().abstract.match(block.text)
    return bool(is_named) or (block.role == "p" and sum(x.text[0].islower() for x in block.lines) > 1)


def _authors(blocks: list[TextBlock]) -> list[str]:
    """The first names under the title, and those in the same type that follow between the addresses."""
    authors: list[str] = []
    first: TextLine | None = None
    for index, block in enumerate(blocks):
        line = longest(block.lines)
        if first and not (same_size(first.size, line.size) and first.font == line.font):
            names = []
        else:
            names = _names(block) if block.role in ("h", "p", "cell", "fn") else []
        if names:
            authors, first, block.role = authors + names, first or line, "byline"
        elif _opens_text(block) or (block.role == "h" if first else index + 1 >= _BLOCKS_TO_AUTHORS):
            break
    return authors


def _names(block: TextBlock) -> list[str]:
    """The block's personal names, if it holds nothing else."""
    facts = pdf_data()
    text = " ".join(
        "".join(
            "," if style & SUP or char.isdigit() else char for char, style in zip(line.text, line.styles, strict=True)
        )
        for line in block.lines
    )
    parts = [part.split() for part in _NAME_SEPARATOR.split(re.sub(r"\([^()]*\)|^[Bb]y ", ",", text))]
    parts = [
        words
        for words in parts
        if len(words) > 1 or (words and words[0].replace(".", "").lower() not in facts.degrees and len(words[0]) > 2)
    ]
    names = [
        words
        for words in parts
        if 1 < len(words) < 6
        and all(_NAME_PART.fullmatch(word) and (word[0].isupper() or word in facts.name_particles) for word in words)
    ]
    if facts.institution.search(text) or len(names) < 0.75 * len(parts) or signs.heading_name(text) in facts.headings:
        return []
    is_alone = len(names) == 1 and "," not in text
    if is_alone and all(word == "I." or english().is_ordinary(word.lower()) for word in names[0]):
        return []  # A subtitle, such as "User Guide", or the first heading.
    return [" ".join(words) for words in names]


def _mark_notes(blocks: list[TextBlock], body: BodyType, title: TextBlock | None) -> None:
    facts = pdf_data()
    opens_text = (
        b
        for b in blocks
        if facts.abstract.match(b.text)
        or (b.role == "p" and len(b.lines) > 3 and body.sets(b) and not facts.institution.search(b.text))
    )
    start = min((block.top for block in opens_text), default=0)
    is_article = any(block.role == "byline" or facts.abstract.match(block.text) for block in blocks)
    for block in blocks:
        text = block.text
        if block.role not in ("p", "h", "li", "cell") or facts.abstract.match(text) or facts.keywords.match(text):
            continue
        is_affiliation = (
            facts.institution.search(text)
            and "," in text
            and (block.top < start or not body.sets(block))
            and len(text) < 80 * text.count(",")
        )
        if facts.keywords.match(text):
            block.role = "li" if len(text) > 14 else block.role
        elif (facts.imprint.match(text) and (is_article or text[0] == "©")) or (
            is_article and (is_affiliation or "@" in text or (title and block.bottom < title.top))
        ):
            block.role = "fn"
        elif (
            is_article
            and block.role == "h"
            and block.top < start - 3 * block.size
            and not signs.SECTION_NUMBER.match(text)
        ):
            block.role = "h" if signs.heading_name(text) in facts.headings else "p"


def _doi(texts: list[str]) -> str:
    """The commonest; of equals the shortest, since those of figures and supplements extend the article's."""
    found = Counter(doi for text in texts for doi in _DOI.findall(text) if any(map(str.isdigit, doi.partition("/")[2])))
    return max(found, key=lambda doi: (found[doi], -len(doi)), default="")


def _year(texts: list[str], furniture: Sequence[TextLine]) -> str:
    """The year of publication or copyright, or else the one in the running heads."""
    published = re.compile(pdf_data().publication.pattern + _YEAR)
    years = Counter(year for text in texts for year in published.findall(text))
    years = years or Counter(year for line in furniture if len(line.text) > 8 for year in re.findall(_YEAR, line.text))
    return max(years, key=years.__getitem__, default="")
