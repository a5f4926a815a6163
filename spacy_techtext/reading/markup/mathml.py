"""MathML as linear text that keeps its scripts."""

from collections.abc import Callable, Sequence

from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.entities import combining_accent
from spacy_techtext.reading.markup.writer import Steps, TextCopier

_TOKENS = ("mi", "mn", "mo", "mtext", "ms")
_INVISIBLE = ("annotation", "annotation-xml", "mphantom", "none", "malignmark", "maligngroup")
_INVISIBLE_OPERATORS = "\u2061\u2062\u2063\u2064"
_SCRIPTS = {
    "msub": ("sub",),
    "munder": ("sub",),
    "msup": ("sup",),
    "mover": ("sup",),
    "msubsup": ("sub", "sup"),
    "munderover": ("sub", "sup"),
}
_SEPARATORS = {"mtable": "; ", "mtr": " ", "mlabeledtr": " "}
MATHML = {*_TOKENS, *_INVISIBLE, *_SCRIPTS, *_SEPARATORS, "mrow", "mstyle", "mfrac", "msqrt", "mfenced", "semantics"}
_DEEPEST_EDGE = 6
_PRIMES = ("′", "″", "‴", "'")


class MathRenderer:
    def __init__(self, copier: TextCopier) -> None:
        self._copier = copier
        self._writer = copier.writer
        self._script_start = -1
        self._layouts: dict[str, Callable[[Element, list[Element]], Steps]] = {
            **dict.fromkeys(_SCRIPTS, self._scripts),
            **dict.fromkeys(_SEPARATORS, self._table),
            "mfrac": self._fraction,
            "msqrt": self._root,
            "mroot": self._root,
            "mfenced": self._fenced,
            "mmultiscripts": self._multiscripts,
        }

    def steps(self, element: Element) -> Steps:
        name = element.name
        if name in _TOKENS:
            yield from self._token(element)
        elif name == "mspace":
            self._writer.space()
        elif name in ("semantics", "maction"):
            yield from map(self.steps, element.elements()[:1])
        elif name in self._layouts and (parts := element.elements()):
            yield from self._layouts[name](element, parts)
        elif name not in _INVISIBLE:
            yield from self._row(element)

    def _row(self, element: Element) -> Steps:
        after_number = False
        for child in element.children:
            if isinstance(child, Element) and child.name[0] not in "!?":
                if after_number and self._opens_upright(child):
                    self._writer.space()  # A unit, as in 300 K, rather than a variable with its coefficient.
                text = self._copier.source[child.content_start : child.content_end] if child.name in _TOKENS else ""
                is_invisible = (
                    after_number and child.name == "mo" and self._copier.token_text(child) in _INVISIBLE_OPERATORS
                )
                if (len(text) == 1 and text.isprintable() and text not in " &") or text.isdecimal():
                    self._writer.write(text, child.content_start, child.content_end, True)  # As most tokens are.
                else:
                    yield self.steps(child)
                after_number = is_invisible or _edge(child, -1).name == "mn"
            elif isinstance(child, Element) or not self._copier.is_blank(child):
                yield child

    def _opens_upright(self, element: Element) -> bool:
        token = _edge(element, 0)
        variants = (e.attributes.get("mathvariant") for e in (token, token.parent or token, element))
        is_upright = token.name == "mtext" or (token.name == "mi" and "normal" in variants)
        return is_upright and self._copier.token_text(token)[:1].isalpha()

    def _token(self, element: Element) -> Steps:
        text = self._copier.token_text(element)
        if text and text in _INVISIBLE_OPERATORS:
            return
        # Names such as "sin" must not fuse with what stands beside them.
        is_word = len(text) > 1 and text.isalpha()
        if is_word:
            self._part_words()
        yield from element.children if element.name == "mtext" else self._copier.trimmed(element)
        if is_word:
            self._part_words()

    def _part_words(self) -> None:
        """A script stays with its base, whatever it opens with."""
        self._writer.parts_words = self._writer.checkpoint() != self._script_start

    def _script(self, style: str, script: Element) -> Steps:
        self._writer.parts_words = False
        self._script_start = self._writer.checkpoint()
        if script.name == "mo" and self._copier.token_text(script) in _PRIMES:
            yield self.steps(script)
        else:
            yield self._copier.styled(style, self.steps(script))

    def _scripts(self, element: Element, parts: list[Element]) -> Steps:
        yield self.steps(parts[0])
        if element.name == "mover" and (accent := combining_accent(self._copier.token_text(_innermost(parts[-1])))):
            self._writer.write(accent, *self._copier.content_range(_innermost(parts[-1])), False)
            return
        styles = _SCRIPTS[element.name]
        for index, script in enumerate(parts[1:]):
            yield self._script(styles[min(index, len(styles) - 1)], script)

    def _multiscripts(self, _: Element, parts: list[Element]) -> Steps:
        names = [part.name for part in parts]
        split = names.index("mprescripts") if "mprescripts" in names[1:] else len(parts)
        yield from (self._script(("sub", "sup")[i % 2], script) for i, script in enumerate(parts[split + 1 :]))
        yield self.steps(parts[0])
        yield from (self._script(("sub", "sup")[i % 2], script) for i, script in enumerate(parts[1:split]))

    def _fraction(self, element: Element, parts: list[Element]) -> Steps:
        if element.attributes.get("linethickness", "1").rstrip("ptxem.") == "0":
            yield from self._separated(parts, [", "])  # A binomial, or conditions stacked under a sum.
            return
        self._part_words()
        for index, part in enumerate(parts):
            if index:
                self._writer.supply("/")
            yield self._operand([part])
        self._part_words()

    def _root(self, element: Element, parts: list[Element]) -> Steps:
        if element.name == "mroot" and len(parts) > 1:
            yield self._script("sup", parts.pop())
        self._writer.supply("√")
        yield self._operand(parts)
        self._part_words()

    def _operand(self, parts: Sequence[Element]) -> Steps:
        is_simple = len(parts) == 1 and _innermost(parts[0]).name in (*_TOKENS, *_SCRIPTS, "mfenced", "msqrt")
        if not is_simple:
            self._writer.supply("(")
        yield from map(self.steps, parts)
        if not is_simple:
            self._writer.supply(")")

    def _fenced(self, element: Element, parts: list[Element]) -> Steps:
        opening, closing, separators = (
            self._copier.attribute(element, name, default)
            for name, default in (("open", "("), ("close", ")"), ("separators", ","))
        )
        self._writer.supply(opening)
        yield from self._separated(parts, "".join(separators.split()) or [""])
        self._writer.supply(closing)

    def _table(self, element: Element, parts: list[Element]) -> Steps:
        for index, part in enumerate(parts):
            if index:
                self._writer.join(_SEPARATORS[element.name])
            yield self.steps(part)

    def _separated(self, parts: list[Element], separators: Sequence[str]) -> Steps:
        for index, part in enumerate(parts):
            if index:
                self._writer.supply(separators[min(index, len(separators)) - 1])
            yield self.steps(part)


def _edge(element: Element, side: int) -> Element:
    """The first (0) or last (-1) token on the baseline."""
    for _ in range(_DEEPEST_EDGE):
        if element.name not in ("mrow", "mstyle", "msup") or not (inner := element.elements()):
            break
        element = inner[0 if element.name == "msup" else side]
    return element


def _innermost(element: Element) -> Element:
    while element.name in ("mrow", "mstyle") and len(inner := element.elements()) == 1:
        element = inner[0]
    return element
