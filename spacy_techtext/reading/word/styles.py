"""What Word's styles, direct formatting and numbering say of a paragraph or a run."""

import re
from functools import cache
from string import ascii_lowercase
from typing import NamedTuple
from xml.etree.ElementTree import Element

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.reading import DATA
from spacy_techtext.reading.word.parts import is_on, number_of, value_of

_HEADING = re.compile(r"heading ?([1-9])")
_CONTENTS_ENTRY = re.compile(r"(?:toc|contents|index) ?[1-9]")
_LEVEL_NUMBER = re.compile(r"%([1-9])")
_BODY_LEVEL = 9
_MOST_BASES = 20
_RAISED = 4  # Half points above or below the baseline.
_ROMAN = ((100, "c"), (90, "xc"), (50, "l"), (40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"))


class RunFormat(NamedTuple):
    tags: tuple[str, ...]
    is_hidden: bool
    is_symbol_font: bool


class ListPlace(NamedTuple):
    """A numbered or bulleted paragraph."""

    list_id: str
    level: int
    number: int
    label: str  # As Word shows it; empty for a bullet.


@cache
def _meanings() -> dict[str, dict[str, str]]:
    table = shipped(DATA / "word.toml").table(["paragraphs", "characters"])
    return {kind: {name: tag for tag, names in table[kind].items() for name in names} for kind in table}


class StyleSheet:
    def __init__(self, styles: Element, numbering: Element) -> None:
        self._styles = {style.get("styleId", ""): style for style in styles.iterfind("style")}
        self._chains: dict[str, list[Element]] = {}
        abstract = {own.get("abstractNumId", ""): own for own in numbering.iterfind("abstractNum")}
        self._lists = {
            own.get("numId", ""): (own, abstract.get(value_of(own, "abstractNumId"), Element("")))
            for own in numbering.iterfind("num")
        }
        self._counters: dict[Element, dict[int, int]] = {}
        self._started: set[tuple[str, int]] = set()

    def block_tag(self, paragraph: Element) -> str:
        """The element that a paragraph becomes, or "hidden"."""
        style_id = value_of(paragraph, "pPr/pStyle")
        for name in [value_of(style, "name").lower() for style in self._chain(style_id)] or [style_id.lower()]:
            if _CONTENTS_ENTRY.fullmatch(name):
                return "hidden"
            if heading := _HEADING.fullmatch(name):
                return f"h{min(int(heading[1]), 6)}"
            if tag := _meanings()["paragraphs"].get(name):
                return tag
        level = number_of(self._holder(paragraph, "pPr/outlineLvl"), "pPr/outlineLvl", _BODY_LEVEL)
        return f"h{min(level + 1, 6)}" if 0 <= level < _BODY_LEVEL else "p"

    def run_format(self, run: Element) -> RunFormat:
        """A paragraph's style is left out: that a heading is bold says nothing."""
        own = run.find("rPr")
        if own is None:
            return RunFormat((), False, False)
        chain = self._chain(value_of(own, "rStyle"))
        layers = [*(layer for style in reversed(chain) for layer in style.iterfind("rPr")), own]
        found = {setting.tag: setting for layer in layers for setting in layer}
        font = found["rFonts"].get("ascii", "").lower() if "rFonts" in found else ""
        meanings = {
            _meanings()["characters"].get(name) for name in (font, *(value_of(s, "name").lower() for s in chain))
        }
        script = found["vertAlign"].get("val") if "vertAlign" in found else None
        shift = number_of(own, "position", 0) if "sz" in found and not script else 0
        tags = {
            "b": is_on(found.get("b")),
            "i": is_on(found.get("i")),
            "sc": is_on(found.get("smallCaps")),
            "code": any(meanings),
            "sup": script == "superscript" or shift >= _RAISED,
            "sub": script == "subscript" or shift <= -_RAISED,
        }
        return RunFormat(
            tuple(tag for tag, is_set in tags.items() if is_set), is_on(found.get("vanish")), font == "symbol"
        )

    def count(self, paragraph: Element) -> ListPlace | None:
        """A paragraph's place in its list. Call it once for each paragraph, in order."""
        list_id = value_of(self._holder(paragraph, "pPr/numPr/numId"), "pPr/numPr/numId")
        if list_id not in self._lists:
            return None
        instance, definition = self._lists[list_id]
        level = min(max(number_of(self._holder(paragraph, "pPr/numPr/ilvl"), "pPr/numPr/ilvl", 0), 0), 8)
        formats = [self._level(list_id, at) for at in range(level + 1)]
        counters = self._counters.setdefault(definition, {})
        restart = number_of(instance, f"lvlOverride[@ilvl='{level}']/startOverride", -1)
        if restart >= 0 and (list_id, level) not in self._started:
            counters[level] = restart
        else:
            counters[level] = counters[level] + 1 if level in counters else number_of(formats[level], "start", 1)
        self._started.add((list_id, level))
        for deeper in range(level + 1, _BODY_LEVEL):
            counters.pop(deeper, None)

        def shown(placeholder: re.Match[str]) -> str:
            at = min(int(placeholder[1]) - 1, level)
            return _numeral(counters.get(at, 1), value_of(formats[at], "numFmt"))

        kind = value_of(formats[level], "numFmt", "bullet")
        label = "" if kind in ("bullet", "none") else _LEVEL_NUMBER.sub(shown, value_of(formats[level], "lvlText")[:80])
        return None if kind == "none" else ListPlace(list_id, level, counters[level], label.strip())

    def _level(self, list_id: str, level: int) -> Element | None:
        instance, definition = self._lists[list_id]
        own = instance.find(f"lvlOverride/lvl[@ilvl='{level}']")
        return definition.find(f"lvl[@ilvl='{level}']") if own is None else own

    def _holder(self, paragraph: Element, path: str) -> Element | None:
        """The paragraph, or the nearest of its styles, that has this setting."""
        holders = paragraph, *self._chain(value_of(paragraph, "pPr/pStyle"))
        return next((holder for holder in holders if holder.find(path) is not None), None)

    def _chain(self, style_id: str) -> list[Element]:
        """A style, then those that it is based on."""
        if style_id not in self._chains:
            chain, base = list[Element](), style_id
            while base in self._styles and len(chain) < _MOST_BASES:
                chain.append(self._styles[base])
                base = value_of(chain[-1], "basedOn")
            self._chains[style_id] = chain
        return self._chains[style_id]


def _numeral(number: int, kind: str) -> str:
    if kind.endswith("Letter") and 0 < number <= len(ascii_lowercase):
        numeral = ascii_lowercase[number - 1]
    elif kind.endswith("Roman") and 0 < number < 400:
        numeral = ""
        for size, letters in _ROMAN:
            times, number = divmod(number, size)
            numeral += letters * times
    else:
        return str(number)
    return numeral.upper() if kind.startswith("upper") else numeral
