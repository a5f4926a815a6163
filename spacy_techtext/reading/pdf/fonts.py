"""The fonts of a PDF: their styles, and what their characters really are.

A symbol font without a Unicode map reports the characters whose places it uses, so that "n = 30" reads "n530".
A font that sets no words is therefore not believed: each of its glyphs is compared with drawings of symbols.
"""

import ctypes
import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pypdfium2
from pypdfium2 import raw

from spacy_techtext.core.english import listed_words
from spacy_techtext.reading.pdf.model import BOLD, CODE, ITALIC, Floats, Integers
from spacy_techtext.reading.pdf.resources import pdf_data
from spacy_techtext.reading.pdf.shapes import drawn_style, glyph_shape, templates

UNKNOWN = "\ufffd"
_CODE_BITS = 21
_SYMBOL_AREA = range(0xF020, 0xF100)  # Where Windows puts a symbol font's codes.
_ITALIC_FLAG, _FORCE_BOLD_FLAG = 1 << 6, 1 << 18
_SUBSET_TAG = re.compile(r"^[A-Z]{6}\+")
_WORD = re.compile(r"[A-Za-z][a-z]{3,}|[A-Z]{4,}")
_MOST_SHAPES = 400  # For one document.
_LIKE, _UNLIKE = 0.8, 0.5
_CLEAR_LEAD, _LEAD_OVER_CLAIM, _LEAD_OVER_ITALIC = 0.015, 0.04, 0.12


class PageCharacters(NamedTuple):
    """A page's visible characters, and the means to look at their glyphs."""

    page: pypdfium2.PdfPage
    text_page: pypdfium2.PdfTextPage
    indices: Integers
    codes: Integers
    fonts: Integers
    follows_space: Any
    sizes: Floats
    is_invisible: bool


@dataclass
class PdfFont:
    name: str
    style: int
    is_style_known: bool
    is_standard: bool  # Not embedded, so that a viewer draws the characters that are reported.
    sets_words: bool = False
    characters: dict[int, str] = field(default_factory=dict)


class FontTable:
    def __init__(self) -> None:
        self._fonts: list[PdfFont] = []
        self._numbers: dict[tuple[str, int], int] = {}
        self._shapes_left = _MOST_SHAPES
        self.unnamed: set[str] = set()  # The fonts with glyphs that could not be named.

    def numbers(self, handles: list[int]) -> Integers:
        """A number for each of a page's font handles, which is the same on every page."""
        known = {handle: self._number(ctypes.cast(handle, raw.FPDF_FONT)) for handle in dict.fromkeys(handles)}
        return np.array([known[handle] for handle in handles], np.int64)

    def decode(self, text: PageCharacters) -> tuple[Integers, Integers]:
        """The true code and the style of each character. The code is 0 for an ornament."""
        for number in np.unique(text.fonts).tolist():
            if not self._fonts[number].sets_words:
                self._look_for_words(self._fonts[number], text, np.flatnonzero(text.fonts == number))
        keys = text.fonts << _CODE_BITS | np.minimum(text.codes, 0x10FFFF)
        pairs, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
        codes, styles = [], []
        for pair, first in zip(pairs.tolist(), firsts.tolist(), strict=True):
            number, code = divmod(pair, 1 << _CODE_BITS)
            font = self._fonts[number]
            if code not in font.characters:
                font.characters[code] = self._character(font, chr(code), text, first)
            codes.append(ord(font.characters[code]))
            styles.append(font.style)
        return np.array(codes, np.int64)[inverse], np.array(styles, np.int64)[inverse]

    def _number(self, handle: Any) -> int:
        buffer = ctypes.create_string_buffer(256)
        raw.FPDFFont_GetBaseFontName(handle, buffer, len(buffer))
        name, flags = buffer.value.decode("latin1"), max(raw.FPDFFont_GetFlags(handle), 0)
        key = name, 0 if name else ctypes.cast(handle, ctypes.c_void_p).value or 0
        if key not in self._numbers:
            name, names = _SUBSET_TAG.sub("", name), pdf_data().font_names
            style = BOLD * bool(names["bold"].search(name) or flags & _FORCE_BOLD_FLAG)
            style |= ITALIC * bool(names["italic"].search(name) or flags & _ITALIC_FLAG)
            style |= CODE * bool(names["code"].search(name))
            is_standard = bool(name) and raw.FPDFFont_GetIsEmbedded(handle) != 1
            is_known = is_standard or bool(names["text"].search(name))
            self._numbers[key] = len(self._fonts)
            self._fonts.append(PdfFont(name, style, is_known, is_standard))
        return self._numbers[key]

    def _look_for_words(self, font: PdfFont, text: PageCharacters, places: Integers) -> None:
        places = places[:2000]
        is_parted = text.follows_space[places] | (np.diff(places, prepend=-2) > 1)
        characters = np.minimum(text.codes[places], 0x7F).tolist()
        written = "".join(" " * parted + chr(code) for parted, code in zip(is_parted.tolist(), characters, strict=True))
        words = _WORD.findall(written)
        is_mapped = raw.FPDFText_HasUnicodeMapError(text.text_page, int(text.indices[places[0]])) != 1
        if not words or not (is_mapped or 3 * sum(word.lower() in listed_words() for word in words) > len(words)):
            return
        font.sets_words = True
        font.characters.clear()
        if not text.is_invisible and _is_fixed_pitch(text, places):
            font.style |= CODE
        if not (font.is_style_known or text.is_invisible):
            letters = places[np.isin(text.codes[places], list(b"abdehilmnprtuBDEHILPRT"))]
            letters = letters[text.sizes[letters] == text.sizes[letters[:1]]]
            samples = text.indices[letters[:: max(len(letters) // 5, 1)]].tolist()
            if samples:
                font.style |= drawn_style(text.page, text.text_page, samples, text.sizes[letters[0]])

    def _character(self, font: PdfFont, claimed: str, text: PageCharacters, place: int) -> str:
        index, facts = int(text.indices[place]), pdf_data()
        is_mapped = raw.FPDFText_HasUnicodeMapError(text.text_page, index) != 1
        is_valid = unicodedata.category(claimed) not in ("Cc", "Co", "Cs") and claimed not in "\ufffd\ufffe\uffff"
        if tabled := _by_font_name(font, claimed, is_valid and is_mapped):
            return tabled
        if is_valid and (font.sets_words if claimed.isascii() or is_mapped else False):
            return claimed
        is_believed = font.is_standard or text.is_invisible or facts.font_names["text"].search(font.name)
        if is_valid and is_mapped and (is_believed or claimed > "\xff" or _is_in_ligature(text, index)):
            return claimed
        self._shapes_left -= 1
        shape = glyph_shape(text.page, text.text_page, index, text.sizes[place]) if self._shapes_left > 0 else None
        likeness = templates().likeness(shape) if shape else {}
        character = _by_shape(likeness, claimed if is_valid else "", is_mapped, font)
        if character == UNKNOWN:
            self.unnamed.add(font.name or "a font without a name")
        return character


def _is_fixed_pitch(text: PageCharacters, places: Integers) -> bool:
    """True if narrow letters take as much room as wide ones."""
    widths = []
    for letters in (b"iljtI", b"mwMWn"):
        for place in places[np.isin(text.codes[places], list(letters))][:1].tolist():
            left, bottom, right, top = text.text_page.get_charbox(int(text.indices[place]), loose=True)
            widths.append(((right - left) / max(text.sizes[place], 0.1), top - bottom > right - left))
    return len(widths) == 2 and widths[0][1] and abs(widths[0][0] - widths[1][0]) < 0.02 and 0.4 < widths[0][0] < 0.7


def _is_in_ligature(text: PageCharacters, index: int) -> bool:
    near = range(max(index - 1, 0), min(index + 2, text.text_page.count_chars()))
    return list(map(text.text_page.get_charbox, near)).count(text.text_page.get_charbox(index)) > 1


def _by_font_name(font: PdfFont, claimed: str, is_named: bool) -> str:
    facts, code = pdf_data(), ord(claimed)
    if code in _SYMBOL_AREA and facts.font_names["symbol"].search(font.name):
        return facts.symbol_encoding.get(code & 0xFF, "")
    if not is_named and facts.font_names["ornaments"].search(font.name):
        return facts.ornaments.get(code & 0xFF, "•")
    for kind, encoding in facts.tex_fonts.items():
        if not is_named and facts.font_names[kind].search(font.name):
            return encoding.get(code, "")
    if font.sets_words and not is_named and not font.name:
        return facts.tex_encoding.get(code, "")
    return facts.private_use.get(claimed, "")


def _by_shape(likeness: dict[str, float], claimed: str, is_mapped: bool, font: PdfFont) -> str:
    """The character that a glyph clearly looks like; else the claimed one, unless it clearly does not."""
    if not likeness:
        return claimed if claimed and is_mapped else UNKNOWN
    alike = pdf_data().look_alikes
    own = max((likeness.get(character, 0.0) for character in alike.get(claimed, claimed)), default=0.0)
    letter = max(score for character, score in likeness.items() if _is_latin(character))
    scores = {character: score for character, score in likeness.items() if font.sets_words or not _is_latin(character)}
    best = max(scores, key=scores.__getitem__)
    group = alike.get(best, best)
    # Italic a, v and w are much like α, ν and ω.
    lead = _LEAD_OVER_ITALIC if font.style & ITALIC or not best.isalpha() else _LEAD_OVER_CLAIM
    if claimed and (claimed in group or (own > _UNLIKE and own + lead > scores[best])):
        return claimed
    rival = max(score for character, score in scores.items() if character not in group)
    if scores[best] >= max(_LIKE, rival + _CLEAR_LEAD, letter - _LEAD_OVER_CLAIM):
        return group[0]
    # Script, black and accented letters resemble no template, but are the letters that they claim to be.
    is_letter = claimed.isupper() or (claimed.isalpha() and letter >= scores[best])
    return claimed if is_mapped and claimed and (own > _UNLIKE or is_letter) else UNKNOWN


def _is_latin(character: str) -> bool:
    return character.isalnum() and character < "\u0250" and character != "µ"
