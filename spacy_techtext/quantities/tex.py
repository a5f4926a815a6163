r"""TeX as the plain notation that the parsers read: `4.5 \times 10^{3}\,\mathrm{km}` as 4.5 × 10³ km."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from spacy_techtext.core.datafiles import shipped
from spacy_techtext.quantities import DATA
from spacy_techtext.quantities.characters import BLOCK_EDGE, FRACTION_SLASH, SUPERSCRIPTS, as_script

MAX_DEPTH = 20
MAX_FORMULA = 600
OPAQUE = "\\"  # Stands for a command that we do not know.

_TOKEN = re.compile(r"\\(?:([a-zA-Z]+)\*? *|(.))|[ \t\r\n]+|[0-9.]+|[a-zA-Z]+|--?|.", re.DOTALL)
_OPTIONS = re.compile(r" *(?:\[[^\]]{0,200}\] *)?")
_LONE_LETTER = re.compile("[a-zA-Z](?![a-zA-Z])")
_INSIDE = rf"(?:[^$\\{BLOCK_EDGE}]|\\.){{1,{MAX_FORMULA}}}+"
_UP_TO_FENCE = rf"(?:(?!\\[)\]])[^{BLOCK_EDGE}]){{1,{MAX_FORMULA}}}+"
_FENCED = re.compile(
    rf"\$\$({_INSIDE})\$\$|\$(?P<inline>{_INSIDE})\$|\\\(({_UP_TO_FENCE})\\\)|\\\[(?P<display>{_UP_TO_FENCE})\\\]"
)
_SPACED_EQUATION = re.compile(r" [^\W\d]\w{0,2} ?[=<>≈~] ?[-−]?[0-9.]+ ")
_STYLED_WORD = re.compile(r"\{[^{}$]{1,30}\}")
_SHARED_EXPONENT = re.compile(r"\A([-+]?[0-9.]+ ?(?:±|\+-) ?[0-9.]+) ?[eE]([-+]?[0-9]+)\Z")
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),([0-9]+)(?![0-9(])")
_SURELY_TEX = re.compile(r"\\[a-zA-Z,;%]|[\^_][{\\0-9-]|\A[-−+<>=~]\Z")
_PROSE = re.compile(r"\A\s|\s\Z|[a-z]{4}|[A-Z]{2}\Z|[-–(/]\Z")
_TIE = r"~(?:(?<=[0-9$}].)(?=[^\W\d]|[\\$°%])|(?<=[a-z]\..)(?=[0-9])|(?<=[a-z]{4}.)(?=\$)" + (
    r"|(?<=[a-z].)(?=[0-9.]{1,12}~))"
)
has_tie = re.compile(_TIE).search
_OPENING = re.compile(rf"[$\\]|\{{(?=\\[a-zA-Z]{{1,20}}\}})|{_TIE}")
_UNIT_TOKEN = re.compile(r"\\(tothe|raiseto)\{(-?[0-9.]+)\}|\\([a-zA-Z]+|%) *|\^(?:\{([^{}]*)\}|(-?[0-9]))|([^{}])")
_POWERS_BEFORE, _POWERS_AFTER = {"square": 2, "cubic": 3}, {"squared": 2, "cubed": 3}
_E_NOTATION = re.compile(r"[eE][-+]?[0-9]")
_ENDS_NUMBER = (*"0123456789", *SUPERSCRIPTS)


class TextEdit(NamedTuple):
    """A range of a text, and what is read in its place."""

    start: int
    end: int
    text: str


class TexCommands:
    """The contents of data/tex.toml."""

    def __init__(self) -> None:
        table = tomllib.loads(shipped(DATA / "tex.toml").text)
        self.upright, self.ignored, self.dropped, self.fractions, self.prefixes = (
            frozenset(table[key].split()) for key in ("upright", "ignored", "dropped", "fractions", "prefixes")
        )
        self.symbols: dict[str, str] = table["symbols"]
        self.siunitx: dict[str, str] = table["siunitx"]
        self.units: dict[str, str] = table["siunitx_units"]
        self.in_text = {*self.symbols, *self.siunitx, "textsuperscript", "textsubscript"} - {*"\\{}>", "in", "la", "ga"}


_commands = cache(TexCommands)


def find_tex(text: str, start: int, end: int) -> Iterator[tuple[list[TextEdit], bool]]:
    """The edits for each piece of TeX in running text, and whether that piece is a formula."""
    while opening := _OPENING.search(text, start, end):
        at, start = opening.span()
        fenced = _FENCED.match(text, at, end)
        if opening[0] == "~":
            yield [TextEdit(at, start, " ")], False
        elif fenced and _is_formula(fenced):
            inner, start = fenced.span(fenced.lastindex or 0), fenced.end()
            yield [TextEdit(at, inner[0], ""), *render(text, *inner), TextEdit(inner[1], start, "")], True
        elif opening[0] != "$" and (token := _TOKEN.match(text, at + (opening[0] == "{"), end)):
            name, start = token[1] or token[2], token.end()
            is_styled = name in _commands().upright and _STYLED_WORD.match(text, start, end)
            if is_styled or (name in _commands().in_text and (name != " " or text[at - 1 : at].isdigit())):
                renderer = TexRenderer(text, at, min(end, at + MAX_FORMULA))
                edits = renderer.item(upright=True)
                start = renderer.position
                yield edits, False


def _is_formula(fenced: re.Match[str]) -> bool:
    r"""Whether these fences hold TeX, and are not the dollars of "$5 to $10" or Markdown's escapes in \[1\]."""
    content = fenced["inline"] or fenced["display"]
    if not content or _SURELY_TEX.search(content) or _SPACED_EQUATION.fullmatch(content):
        return True
    following = fenced.string[fenced.end() : fenced.end() + 1]
    return not (fenced["display"] or _PROSE.search(content) or following.isdigit())


def render(text: str, start: int, end: int) -> list[TextEdit]:
    """Edits that cover this formula from end to end."""
    renderer, edits = TexRenderer(text, start, end), []
    while renderer.position < end:
        edits += renderer.row(upright=False)
    return edits


class TexRenderer:
    """Render tokens from left to right. A group's braces and command belong to its first and last edits."""

    def __init__(self, text: str, start: int, end: int) -> None:
        self._text, self.position, self._end = text, start, end
        self._commands, self._depth = _commands(), 0
        self._last = " "  # The last character rendered.

    def row(self, upright: bool) -> list[TextEdit]:
        """All up to the next closing brace, with that brace."""
        edits: list[TextEdit] = []
        while self.position < self._end:
            if self._text[self.position] == "}":
                self.position += 1
                return [*edits, TextEdit(self.position - 1, self.position, "")]
            upright = upright or self._text.startswith(r"\rm", self.position)
            edits += self.item(upright)
        return edits

    def item(self, upright: bool) -> list[TextEdit]:
        """One token with its arguments."""
        token = _TOKEN.match(self._text, self.position, self._end)
        if token is None:
            return []
        start, self.position = token.span()
        self._depth += 1
        rendered = self._token(token, upright) if self._depth < MAX_DEPTH else OPAQUE
        self._depth -= 1
        if isinstance(rendered, list):
            return _stretched(rendered, start, self.position)
        if rendered == " " == self._last:
            rendered = ""
        elif (
            upright
            and rendered[:1].isalpha()
            and self._last in _ENDS_NUMBER
            and not _E_NOTATION.match(self._text, start)
        ):
            rendered = " " + rendered  # A space is what tells a unit from a variable.
        self._last = rendered[-1:] or self._last
        return [TextEdit(start, self.position, rendered)]

    def _token(self, token: re.Match[str], upright: bool) -> str | list[TextEdit]:
        written = token[0]
        if name := token[1] or token[2]:
            return self._command(name, upright)
        if written == "{":
            return self.row(upright)
        if written in "^_":
            return as_script(self._argument(), "sup" if written == "^" else "sub")
        if written.isspace():
            return "" if not upright and self._last.isdigit() and _LONE_LETTER.match(self._text, token.end()) else " "
        return {"~": " ", "&": "", "$": "", "--": "–"}.get(written, written)

    def _command(self, name: str, upright: bool) -> str | list[TextEdit]:
        commands = self._commands
        if name in commands.siunitx:
            return self._siunitx(commands.siunitx[name])
        if name in commands.upright:
            return "" if name == "rm" else self.item(upright=True)
        if name in commands.dropped or name == "hspace":
            self._argument()
        elif name in commands.fractions:
            over, under = self._argument(), self._argument()
            if over.isdigit() and under.isdigit():
                return " " * self._last.isdigit() + over + FRACTION_SLASH + under
            return f"{over}/{under}" if over.isalnum() and under.isalnum() else f"({over})/({under})"
        elif name == "mathring":
            return "Å" if self._argument() == "A" else OPAQUE
        elif name == "sqrt":
            return "√" + self._argument()
        elif name in ("textsuperscript", "textsubscript"):
            return as_script(self._argument(), name[4:7])
        elif name not in commands.ignored:
            if self._text.startswith("{}", self.position):
                self.position += 2
            return commands.symbols.get(name, OPAQUE)
        return commands.symbols.get(name, "")

    def _argument(self) -> str:
        """A group, a command or one character."""
        while self._text.startswith(" ", self.position, self._end):
            self.position += 1
        if self.position < self._end and self._text[self.position] not in "{\\":
            self.position += 1
            return self._text[self.position - 1]
        last, self._last = self._last, " "
        rendered = "".join(edit.text for edit in self.item(upright=True))
        self._last = last
        return rendered.strip()

    def _siunitx(self, arguments: str) -> list[TextEdit]:
        edits: list[TextEdit] = []
        for kind in arguments:
            start = self.position
            if kind != "-" and (options := _OPTIONS.match(self._text, start, self._end)):
                self.position = options.end()
            content = self.position
            rendered = "–" if kind == "-" else self._argument()
            if kind == "u":
                edits.append(TextEdit(start, start, " " * (self._last != " " or bool(edits))))
                rendered = self._unit(self._text[content : self.position])
            elif kind == "a":
                rendered = "".join(part + sign for part, sign in zip(rendered.split(";"), "°′″", strict=False) if part)
            elif kind != "-":
                # A comma is a decimal mark here. A further zero keeps 1,500 from being read as thousands.
                rendered = _DECIMAL_COMMA.sub(lambda part: f".{part[1]}" + "0" * (len(part[1]) == 3), rendered)
                rendered = _SHARED_EXPONENT.sub(r"(\1) × 10^\2", rendered)
                most, _, last = re.sub("^e", "1e", rendered.lower()).rpartition(";")
                rendered = f"{most.replace(';', ', ')} & {last}" if most else last
            edits.append(TextEdit(start, self.position, rendered))
        self._last = edits[-1].text[-1:]
        return edits

    def _unit(self, source: str) -> str:
        r"""`\kilo\metre\per\second` as kilometre·second⁻¹. Symbols are kept as written."""
        factors: list[tuple[str, float]] = []
        prefix, power, is_open = "", 1.0, False
        for to, stated, name, braced, digit, character in _UNIT_TOKEN.findall(source):
            if to == "raiseto" or name in _POWERS_BEFORE or name == "per":
                power *= _number(stated) if to else _POWERS_BEFORE.get(name, -1)
            elif (to or name in _POWERS_AFTER or braced or digit) and factors:
                raised = _POWERS_AFTER.get(name) or _number(stated or braced or digit)
                factors[-1], is_open = (factors[-1][0], factors[-1][1] * raised), False
            elif name in self._commands.prefixes or name == "mu":
                prefix = self._commands.units.get(name, name)
            elif character and character in " .~":
                is_open = False
            elif character and is_open and not prefix:
                factors[-1] = factors[-1][0] + character, factors[-1][1]
            elif character or name:
                factors.append((prefix + (character or self._commands.units.get(name, name)), power))
                prefix, power, is_open = "", 1.0, bool(character)
        written = (unit if power == 1 else unit + as_script(f"{power:g}", "sup") for unit, power in factors)
        return re.sub("·?/·?", "/", "·".join(written))


def _number(written: str) -> float:
    over, _, under = written.partition("/")
    try:
        return float(over) / float(under or 1)
    except (ValueError, ZeroDivisionError):
        return 0.0


def _stretched(edits: list[TextEdit], start: int, end: int) -> list[TextEdit]:
    """The edits that render something, the first and last widened to this range."""
    edits = [edit for edit in edits if edit.text] or [TextEdit(start, end, "")]
    edits[0] = edits[0]._replace(start=start)
    edits[-1] = edits[-1]._replace(end=end)
    # What is left out between two edits goes with the earlier one.
    return [edit._replace(end=after.start) for edit, after in pairwise(edits)] + edits[-1:]
