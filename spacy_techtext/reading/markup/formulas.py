"""Show each formula of a web page once, whatever MathJax, KaTeX or the site has made of it."""

import re
import unicodedata

from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element

_TABLE_PARTS = ("tbody", "tr", "td", "th")
_TEX_CLASSES = frozenset({"math", "mathjax-tex", "tex", "latex", "arithmatex", "mathjax"})
_CLASS_HINT = re.compile("[mM]ath|[tT]e[xX]")
_TEX = re.compile(r"\s*(?:\\[(\[]|\\begin\{|\$)")
_GLYPH = re.compile(r"\bmjx-c([0-9A-F]{2,4}|1[0-9A-F]{4})\b")


def show_formulas_once(root: Element, dialect: MarkupDialect, source: str) -> None:
    """Of MathJax's preview, glyphs, MathML and script, show the MathML, or else the TeX, or else the glyphs."""
    frames: dict[Element | None, Element] = {}  # The last of MathJax 2's outputs in each parent.
    for element in root.descendants():
        is_classed = element.written and _CLASS_HINT.search(element.written)
        classes = element.attributes.get("class", "").lower().split() if is_classed else ()
        if element.name == "math":
            _reveal(element, dialect)
        elif element.name == "mjx-container" or (classes and any(name.startswith("mathjax") for name in classes)):
            if math := _math_within(element):
                element.children, math.parent = [math], element
                dialect.overrule(element, page="")
            if "mathjax_preview" not in classes:
                frames[element.parent] = element
        elif element.name == "mjx-c" and not element.children and (glyph := _GLYPH.search(element.written)):
            dialect.overrule(element, text=unicodedata.normalize("NFKC", chr(int(glyph[1], 16))).strip("\u2061\u2062"))
        elif element.name == "script" and element.attributes.get("type", "").startswith("math/"):
            frame = frames.pop(element.parent, None)
            _show_script(element, frame if frame and not source[frame.end : element.start].strip() else None, dialect)
        elif element.name in _TABLE_PARTS and element.parent and _is_equation_table(element.parent, dialect):
            dialect.overrule(element, layout="inline", table="", suffix=" ")
        if (element.name == "tex-math" or not _TEX_CLASSES.isdisjoint(classes)) and _is_tex(element, source):
            is_display = dialect.rule(element).layout == "formula"
            if is_display:
                inner = Element("span", "", element, element.content_start, element.content_start)
                inner.children, element.children, element = element.children, [inner], inner
            dialect.overrule(element, layout="tex", mark="formula")


def _show_script(script: Element, frame: Element | None, dialect: MarkupDialect) -> None:
    """Show a formula's script in place of the frame that MathJax made of it, unless that has MathML."""
    if not (frame and _math_within(frame)):
        is_tex = not script.elements()
        dialect.overrule(script, layout="tex" if is_tex else "inline", mark="formula" * is_tex)
        if frame:
            dialect.overrule(frame, layout="hidden")


def _is_equation_table(element: Element, dialect: MarkupDialect) -> bool:
    """Whether this is a table, or a part of one, that only sets an equation beside its number."""
    layout = dialect.rule(element).layout
    return layout == "formula" if element.name == "table" else element.name in _TABLE_PARTS and layout == "inline"


def _is_tex(element: Element, source: str) -> bool:
    texts = [child for child in element.children if isinstance(child, tuple)]
    return len(element.children) == len(texts) == 1 and bool(_TEX.match(source, *texts[0]))


def _math_within(element: Element) -> Element | None:
    return next((inner for inner in element.descendants() if inner.name == "math"), None)


def _reveal(math: Element, dialect: MarkupDialect) -> None:
    """Show MathML that is hidden only because an image of it stands beside it."""
    parent = math.parent
    is_alone = parent and len(parent.children) <= 3 and parent.elements() == [math]  # White space aside.
    if parent and is_alone and (dialect.is_inline(parent) or "math" in parent.written):
        dialect.overrule(parent, visibility="", page="")
