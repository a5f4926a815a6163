"""The font tables and cue words of data/pdf.toml, and the words that plain text is laid out by."""

import re
import tomllib
from collections.abc import Iterable
from functools import cache

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.reading import DATA

_TEX_FONTS = ("tex_symbols", "tex_italic", "tex_operators", "ams_symbols")
_NUMBER = r"(?:[A-Z]{0,2}[.-]?\d{1,3}(?:[.–-]\d{1,3})*[A-Za-z]?|[IVX]{1,6}|[A-Z])(?!\w)"


def _any_of(words: Iterable[str]) -> str:
    return "(?i:" + "|".join(map(re.escape, sorted(words, key=len, reverse=True))) + ")"


def _by_code(runs: dict[str, str]) -> dict[int, str]:
    return {int(start, 16) + place: character for start, run in runs.items() for place, character in enumerate(run)}


class PdfData:
    def __init__(self) -> None:
        file = shipped(DATA / "pdf.toml")
        table = file.table(["font_names", "encodings", "private_use", "shapes", "words"])
        self.font_names = {kind: re.compile(pattern, re.VERBOSE) for kind, pattern in table["font_names"].items()}
        self.symbol_encoding = _by_code(table["encodings"]["symbol"])
        self.tex_encoding = _by_code(table["encodings"]["tex"])
        self.tex_fonts = {name: _by_code(table["encodings"][name]) for name in _TEX_FONTS}
        self.ornaments = _by_code(table["encodings"]["ornaments"])
        self.private_use = {chr(code): character for code, character in _by_code(table["private_use"]).items()}
        shapes = table["shapes"]
        self.symbol_shapes: str = shapes["symbol"]
        self.text_shapes: str = shapes["text"]
        self.look_alikes = {member: group for group in file.words(shapes, "alike") for member in group}

        words, plain = table["words"], tomllib.loads(shipped(DATA / "dialects/plain.toml").text)
        self.reference_headings = frozenset(file.words(plain, "reference_headings"))
        self.headings = self.reference_headings.union(file.words(plain, "headings"))
        self.unfinished = frozenset(file.words(plain, "unfinished"))
        self.conjunctions = frozenset(file.words(words, "conjunctions"))
        self.hyphenated_prefixes = frozenset(file.words(words, "hyphenated_prefixes"))
        self.bullets = "".join([*file.words(plain, "bullets"), *file.words(words, "bullets")])
        kinds = _any_of([*file.words(plain, "captions"), *file.words(words, "captions")])
        self.caption = re.compile(rf"(?:{_any_of(words['caption_prefixes'])} )?(?P<kind>{kinds})\.? ?{_NUMBER}")
        self.signal_words = frozenset(file.words(words, "signals"))
        self.table_words = frozenset(file.words(words, "tables"))
        self.listing_words = frozenset(file.words(words, "listings"))
        self.continued = re.compile(rf"\W*{_any_of(words['continued'])}\W*\Z")
        self.abstract = re.compile(rf"{_any_of(words['abstract'])}\b")
        self.keywords = re.compile(rf"{_any_of(words['keywords'])}\b")
        self.imprint = re.compile(rf"\W?{_any_of(words['imprint'])}\b|©")
        self.institution = re.compile(rf"\b{_any_of(file.words(words, 'institutions'))}")
        self.publication = re.compile(rf"(?:{_any_of(words['publication'])}|©)\D{{0,30}}(?:\d\d?\D{{1,12}}){{0,2}}")
        self.name_particles = frozenset(file.words(words, "name_particles"))
        self.degrees = frozenset(file.words(words, "degrees"))


@cache
def pdf_data() -> PdfData:
    return PdfData()
