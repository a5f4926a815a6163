"""The lexer of rule files, and the parser of the pattern in a rule or sub-rule."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError
from spacy_techtext.rules.model import (
    ANY,
    SPAN_PARTS,
    Atom,
    Capture,
    Lookaround,
    Not,
    Pattern,
    Repeat,
    RuleDialect,
    as_test,
    choice,
    narrowed,
    series,
    stretches,
    walk,
    words,
)
from spacy_techtext.rules.symbols import SHAPES

_GAP = re.compile(r"(?:\s++|#[^\n]*+)*+")
_STRING = r'(?P<string>"(?:[^"\\\n]|\\.)*+")'
_END = r"(?P<end>\Z)"
_NAME = r"(?P<name>[^\W\d]\w*+(?:[.-]\w++)*+\$?)"
_NUMBER = r"(?P<number>-?[0-9]++(?:\.[0-9]++)?)"
_TOKEN = re.compile(rf'{_NAME}|{_STRING}|{_NUMBER}|{_END}|(?P<sign>=>|[^"])')
_VALUE = re.compile(rf'{_STRING}|{_END}|(?P<sign>[()])|(?P<name>[^\s"()#]++)')
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|#.*")
_ESCAPE = re.compile(r'\\(["\\])')


class RuleToken(NamedTuple):
    kind: str  # name, string, number, sign or end
    text: str
    line: int
    start: int
    end: int

    def __str__(self) -> str:
        return "the end of the file" if self.kind == "end" else repr(self.text)


class RuleLexer:
    def __init__(self, file: DataFile) -> None:
        self.file = file
        self.last = RuleToken("sign", "", 1, 0, 0)
        self._ahead: RuleToken | None = None

    def peek(self) -> RuleToken:
        if self._ahead is None:
            self._ahead = self._read(_TOKEN)
        return self._ahead

    def take(self) -> RuleToken:
        self.last, self._ahead = self.peek(), None
        return self.last

    def peek_value(self) -> RuleToken:
        """The next item of a word list, where anything up to a space or a bracket is one value."""
        self._ahead = self._read(_VALUE)
        return self._ahead

    def unpeek(self) -> None:
        self._ahead = None

    def sees(self, *texts: str) -> bool:
        token = self.peek()
        return token.text in texts and token.kind != "string"

    def accept(self, *texts: str) -> bool:
        return self.sees(*texts) and bool(self.take())

    def expect(self, text: str, where: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"{text!r} {where}")

    def take_kind(self, wanted: str, *kinds: str) -> str:
        if self.peek().kind not in kinds:
            raise self.unexpected(wanted)
        return self.take().text

    def take_integer(self, wanted: str) -> int:
        if self.peek().kind != "number" or not re.fullmatch(r"-?[0-9]{1,9}", self.peek().text):
            raise self.unexpected(wanted)
        return int(self.take().text)

    def touches(self, text: str) -> bool:
        """Whether this text follows the last token with no space between."""
        return self.file.text.startswith(text, self.last.end)

    def text_since(self, start: int) -> str:
        """The text from this offset to the end of the last token, on one line and without comments."""
        text = self.file.text[start : self.last.end]
        return " ".join(_STRING_OR_COMMENT.sub(r"\1", text).split()) if "\n" in text else text

    def opens_line(self, token: RuleToken) -> bool:
        return token.start == 0 or self.file.text[token.start - 1] == "\n"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError.at(self.file.name, line or self.last.line, cause)

    def unexpected(self, wanted: str) -> InputError:
        token = self.peek()
        hint = '; use straight quotation marks (")' if token.kind == "sign" and token.text in "“”„‘’'" else ""
        return self.error(f"expected {wanted}, but found {token}{hint}", None if token.kind == "end" else token.line)

    def unknown(self, what: str, name: str, known: Collection[str]) -> InputError:
        close = get_close_matches(name[:80], known, 1)
        hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(sorted(known))}"
        return self.error(f"unknown {what} {name!r}; {hint}")

    def _read(self, tokens: re.Pattern[str]) -> RuleToken:
        text = self.file.text
        gap = _GAP.match(text, self.last.end)
        start = gap.end() if gap else self.last.end
        line = self.last.line + text.count("\n", self.last.end, start)
        match = tokens.match(text, start)
        if match is None:
            raise self.error('this quotation is never closed; write a quotation mark itself as "\\""', line)
        value = _ESCAPE.sub(r"\1", match[0][1:-1]) if match.lastgroup == "string" else match[0]
        return RuleToken(match.lastgroup or "", value, line, start, match.end())


MAX_DEPTH = 60
MAX_SIZE = 50_000
STATEMENTS = ("version", "include", "define", "stage", "scan", "rule")
EXAMPLE = "example"
_CONSTANTS: dict[str, Pattern] = {
    "any": ANY,
    "start": Lookaround(ANY, behind=True, negated=True),
    "end": Lookaround(ANY, behind=False, negated=True),
}
RESERVED = frozenset([*STATEMENTS, *_CONSTANTS, "and", "or", "not", "with", "after", "before"])
_REPEATS = {"?": (0, 1), "*": (0, None), "+": (1, None)}
_WORDS = ("word", "root")
_CAPITALS = re.compile(r"[A-Z][A-Z0-9_-]*\$?")
_GLOB = re.compile(r"[*?]|\[.+\]")


class ExpressionParser:
    """From loosest to tightest: `|`, sequence, `name=`, repetition, `with`, `and`, `not`."""

    def __init__(self, lexer: RuleLexer, dialect: RuleDialect, defined: Mapping[str, Pattern]) -> None:
        self._lexer = lexer
        self._dialect = dialect
        self._defined = defined
        parts = [f"{span}.{part}" for span in dialect.spans for part in SPAN_PARTS]
        on_words = ["exact", "shape"] if "word" in dialect.features else []
        self._features = {*dialect.features, *dialect.spans, *parts, *on_words}
        self._nesting = 0

    def pattern(self) -> Pattern:
        options = [self._series()]
        while self._lexer.accept("|", "or"):
            options.append(self._series())
        return self._checked(choice(options))

    def _checked(self, pattern: Pattern) -> Pattern:
        if pattern.depth > MAX_DEPTH:
            raise self._lexer.error(f"this pattern is nested past the limit of {MAX_DEPTH} levels")
        if pattern.size > MAX_SIZE:
            raise self._lexer.error(
                f"written out, this pattern is past the limit of {MAX_SIZE:,} parts; use * or + for long repetitions"
            )
        return pattern

    def _series(self) -> Pattern:
        members, sources = list[Pattern](), list[str]()
        while not members or self._opens_member(self._lexer.peek()):
            start = self._lexer.peek().start
            members.append(self._member())
            sources.append(self._lexer.text_since(start))
        return series(members, sources)

    def _opens_member(self, token: RuleToken) -> bool:
        if token.kind != "name":
            return token.kind == "string" or (token.kind, token.text) == ("sign", "(")
        if self._names_capture(token):
            return True
        if token.text == EXAMPLE and EXAMPLE not in self._defined:  # Older files may have a sub-rule of this name.
            return False
        if token.text in self._dialect.declarations and self._lexer.opens_line(token):
            return self._lexer.file.text.startswith("(", token.end)
        return token.text not in STATEMENTS and token.text not in ("or", "and", "with")

    def _names_capture(self, token: RuleToken) -> bool:
        following = self._lexer.file.text[token.end : token.end + 2]
        return token.kind == "name" and following.startswith("=") and following != "=>"

    def _member(self) -> Pattern:
        if not self._names_capture(self._lexer.peek()):
            return self._repeated()
        name = self._lexer.take().text
        self._lexer.take()
        return Capture(self._repeated(), name)

    def _repeated(self) -> Pattern:
        lexer = self._lexer
        pattern = self._holding()
        if not lexer.sees("{", *_REPEATS):
            return pattern
        least, most = self._bounds() if lexer.accept("{") else _REPEATS[lexer.take().text]
        pattern = Repeat(pattern, least, most, greedy=not lexer.accept("?"))
        if lexer.sees("{", "and", "with", *_REPEATS):
            raise lexer.error(f"{lexer.peek()} cannot follow a repetition; use brackets to say what is repeated")
        return pattern

    def _bounds(self) -> tuple[int, int | None]:
        lexer = self._lexer
        least = 0 if lexer.sees(",") else lexer.take_integer("a whole number, as in {2} or {1,4}")
        most: int | None = least
        if lexer.accept(","):
            most = None if lexer.sees("}") else lexer.take_integer("a whole number or '}'")
        lexer.expect("}", "to close the repetition")
        if least < 0 or (most is not None and most < max(least, 1)):
            raise lexer.error("a repetition runs from 0 or more to at least 1, and the smaller number comes first")
        return least, most

    def _holding(self) -> Pattern:
        pattern = self._conjunction()
        if not self._lexer.accept("with"):
            return pattern
        test = as_test(self._conjunction())
        result = narrowed(pattern, holding=test) if test else None
        if result is None:
            raise self._lexer.error('`with` joins an earlier result to a test on one word, as in NP with "pump"')
        return result

    def _conjunction(self) -> Pattern:
        pattern = self._negation()
        while self._lexer.accept("and"):
            other = self._negation()
            left, right = (pattern, other) if as_test(other) else (other, pattern)
            test = as_test(right)
            result = narrowed(left, head=test) if test else None
            if result is None:
                raise self._lexer.error("`and` joins tests on one word, or an earlier result and a test on its head")
            pattern = self._checked(result)
        return pattern

    def _negation(self) -> Pattern:
        if not self._lexer.accept("not"):
            return self._primary()
        pattern = self._primary()
        if isinstance(pattern, Lookaround):
            return replace(pattern, negated=not pattern.negated)
        test = as_test(pattern)
        if test is None:
            raise self._lexer.error(
                "`not` takes a test on one word; for anything longer write `not before(...)` or `not after(...)`"
            )
        return Not(test)

    def _primary(self) -> Pattern:
        lexer = self._lexer
        if lexer.accept("("):
            return self._bracketed()
        if lexer.peek().kind == "string":
            return self._feature("word", [lexer.take()])
        if not self._opens_member(lexer.peek()) or lexer.sees("not"):
            raise lexer.unexpected('a test, such as "pump" or NN')
        name = lexer.take().text
        if name in ("after", "before"):
            lexer.expect("(", f"after {name}")
            return self._context(behind=name == "after")
        if lexer.touches("(") and name not in self._defined and name not in _CONSTANTS and not name.isupper():
            return self._call(name)
        return self._named(name)

    def _named(self, name: str) -> Pattern:
        pattern = self._defined.get(name) or _CONSTANTS.get(name)
        if pattern:
            return pattern
        if _CAPITALS.fullmatch(name):
            return self._feature(self._dialect.capitals.get(name, "tag"), [self._lexer.last])
        if name in self._features:
            raise self._lexer.error(f"{name} needs its values right after it, as in {name}(...)")
        raise self._lexer.error(f'{name} is not defined above; for the word itself write "{name}"')

    def _bracketed(self) -> Pattern:
        opened = self._lexer.last.line
        self._nesting += 1
        if self._nesting > MAX_DEPTH:
            raise self._lexer.error(f"this pattern is nested past the limit of {MAX_DEPTH} levels")
        pattern = self.pattern()
        self._lexer.expect(")", f"to close the bracket of line {opened}")
        self._nesting -= 1
        return pattern

    def _context(self, behind: bool) -> Pattern:
        inner = self._bracketed()
        for part in walk(inner):
            if isinstance(part, Capture):
                raise self._lexer.error(f"a context is not consumed, so it cannot capture {part.name}")
            if behind and isinstance(part, Lookaround) and not part.behind:
                raise self._lexer.error("after(...) cannot hold before(...) or end")
        return Lookaround(inner, behind)

    def _call(self, feature: str) -> Pattern:
        lexer = self._lexer
        if feature not in self._features:
            raise lexer.unknown("test", feature, self._features)
        opened, values = lexer.take().line, []
        while lexer.peek_value().kind in ("name", "string"):
            values.append(lexer.take())
        if not lexer.accept(")"):
            raise lexer.error(f"{feature}( is never closed; a bracket among its values needs quotation marks", opened)
        for value in values:
            if value.kind == "name" and (value.text.endswith(",") or value.text == "|"):
                raise lexer.error('values are separated by spaces alone; write a comma itself as ","', value.line)
        return self._feature(feature, values)

    def _feature(self, feature: str, tokens: list[RuleToken]) -> Pattern:
        if feature not in self._features:
            raise self._lexer.unknown("test", feature, self._features)
        if not tokens or not all(token.text.strip() for token in tokens):
            raise self._lexer.error(f"this test on the {feature} is empty")
        folded = feature in (*_WORDS, "section")
        values, globs = set[str](), set[str]()
        for token in tokens:
            text = " ".join(token.text.split())
            if token.kind == "name" and text in ("*", "?") and (folded or feature == "exact"):
                cause = f'a bare {text} is a wild card; write "{text}" for the sign itself, or any for any word'
                raise self._lexer.error(cause, token.line)
            (globs if token.kind == "name" and _GLOB.search(text) else values).add(text.casefold() if folded else text)
        atom = Atom(feature, frozenset(values), frozenset(globs), "folded" if folded else "exactly")
        if feature == "shape":
            for shape in sorted((values | globs) - SHAPES.keys()):
                raise self._lexer.unknown("shape", shape, SHAPES)
            return replace(atom, feature="word", compared="by shape")
        if feature in self._dialect.spans:
            return stretches(atom)
        if feature == "exact":
            return words(replace(atom, feature="word"))
        return words(atom) if feature in _WORDS else atom
