"""Split a rule file into tokens, on the parser's demand."""

import re
from collections.abc import Collection
from difflib import get_close_matches
from typing import NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError

_GAP = re.compile(r"(?:\s++|#[^\n]*+)*+")
_STRING = r'(?P<string>"(?:[^"\\\n]|\\.)*+")'
_END = r"(?P<end>\Z)"
_NAME = r"(?P<name>[^\W\d]\w*+(?:[.-]\w++)*+\$?)"
_NUMBER = r"(?P<number>-?[0-9]++(?:\.[0-9]++)?)"
_TOKEN = re.compile(rf'{_NAME}|{_STRING}|{_NUMBER}|{_END}|(?P<sign>=>|[^"])')
_VALUE = re.compile(rf'{_STRING}|{_END}|(?P<sign>[()])|(?P<name>[^\s"()#]++)')
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|#.*")
_ESCAPE = re.compile(r'\\(["\\])')


class Token(NamedTuple):
    kind: str  # name, string, number, sign or end
    text: str
    line: int
    start: int
    end: int

    def __str__(self) -> str:
        return "the end of the file" if self.kind == "end" else repr(self.text)


class Lexer:
    def __init__(self, file: DataFile) -> None:
        self.file = file
        self.last = Token("sign", "", 1, 0, 0)
        self._ahead: Token | None = None

    def peek(self) -> Token:
        if self._ahead is None:
            self._ahead = self._read(_TOKEN)
        return self._ahead

    def take(self) -> Token:
        self.last, self._ahead = self.peek(), None
        return self.last

    def peek_value(self) -> Token:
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

    def opens_line(self, token: Token) -> bool:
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

    def _read(self, tokens: re.Pattern[str]) -> Token:
        text = self.file.text
        gap = _GAP.match(text, self.last.end)
        start = gap.end() if gap else self.last.end
        line = self.last.line + text.count("\n", self.last.end, start)
        match = tokens.match(text, start)
        if match is None:
            raise self.error('this quotation is never closed; write a quotation mark itself as "\\""', line)
        value = _ESCAPE.sub(r"\1", match[0][1:-1]) if match.lastgroup == "string" else match[0]
        return Token(match.lastgroup or "", value, line, start, match.end())
