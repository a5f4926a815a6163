"""The tokens of one piece of text between white space. Nothing here looks at the piece's neighbours."""

import re
from collections.abc import Iterable, Iterator

from spacy_techtext.core.regexes import any_of
from spacy_techtext.tokenizer.language import SegmentationData

_LONGEST_ADDRESS_PART = 64  # Bounded, so that a failed search for "@" cannot be repeated all along a long piece.

_COMBINING = r"\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0981-\u0dff\u0e31-\u0e4e\u20d0-\u20ff"
_INVISIBLE = r"\u00ad\u200c\u200d\u2060\ufe0f"
_SCRIPT_SIGNS = "⁺⁻₊₋"
_LETTER = r"[^\W\d_]"
_ALNUM = rf"[\w{_COMBINING}{_INVISIBLE}{_SCRIPT_SIGNS}]"
_HYPHEN = "[-‐‑]"
_APOSTROPHE = "['’]"

_URL_PART = r"[^\s<>\"“”‘’()\[\]{}]"
_URL_END = r"(?<![.,;:!?'*])"
_URL_START = r"(?i:(?:https?|s?ftp|file)://|www\.|mailto:)|(?:doi:)?10\.\d{4,9}/"
_URL = rf"(?:{_URL_START})(?:{_URL_PART}|\({_URL_PART}{{1,{_LONGEST_ADDRESS_PART}}}\))+{_URL_END}"
_EMAIL = rf"\w[\w.+'-]{{0,{_LONGEST_ADDRESS_PART}}}+@\w[\w-]*(?:\.\w[\w-]*)*"
_DATE = r"\d\d?/\d\d?/(?:\d{4}|\d\d)(?![\d/])|(?:19|20)\d\d-[01]\d-[0-3]\d(?!\d)"
_TELEPHONE = r"(?<![\d-])\d{3}-\d{3}-\d{4}(?![\d-])"
_CLOCK = r"(?<![\d:])(?:[012]?\d:[0-5]\d:[0-5]\d|(?:0\d|1\d|[2-9]):[0-5]\d)(?![\d:])"
_E_NOTATION = r"\d+(?:\.\d+)?[eE][-−+]\d+(?!\w)"
_DEGREES = r"[°º˚][CFK](?!\w)"
_DECADE = rf"{_APOSTROPHE}\d0s(?!\w)"
_EMOTICON = r"^[:;]-?[()DP]$"
_SYMBOL_RUN = r"\.{2,}|[!?]+|(?P<repeated>[-=*_+#~§$<>^])(?P=repeated)+|[<>!]=|[-=]>|''|``"

_LONE_MARK = r"[,()\[\]/%]"

_INNER_STOP = r"\.(?=[^\W_])"
_THOUSANDS = r"(?<=\d),(?=\d{3}(?!\d))"
_DECIMAL_COMMA = r"(?<=\d)[,:](?=\d)"
_INNER_APOSTROPHE = rf"{_APOSTROPHE}(?={_LETTER})"
_AMPERSAND = r"(?<=[A-Z])&(?=[A-Z])"
_HYPHEN_AHEAD = rf"(?=\w{{1,30}}+{_HYPHEN})"  # Spares most words the list of prefixes.
_LEADING_POINT = r"(?<![\w.)\]%])\.(?=\d)"

_DIGITS_THEN_LETTERS = re.compile(rf"(?P<number>\.?\d+(?:[.,]\d+)*+)(?P<letters>{_LETTER}+)(?P<power>\d?)")
_DOTTED = re.compile(rf"(?:{_LETTER}{{1,2}}\.){{2,}}|[A-ZÀ-ÖØ-Þ]\.")
_STOP_INSIDE = re.compile(rf"(?P<before>{_LETTER}+)\.(?P<after>\d[\d,]*|{_LETTER}+)")
_SHORTEST_WORD = 4  # Anything shorter before ".1" is more likely a code, as in chr.1.
_SHORTEST_SPELLED_UNIT = 3


def is_dotted(word: str) -> bool:
    """Whether this is an initial, or letters with a stop after each: J., U.S.A., i.p."""
    return bool(_DOTTED.fullmatch(word))


class PieceSplitter:
    def __init__(self, language: SegmentationData) -> None:
        self._abbreviations = language.abbreviations
        self._starters = language.words["starters"]
        self._units = language.words["units"]
        self._endings = language.words["endings"]
        self._contractions = {word.replace("|", ""): word.split("|") for word in language.words["contractions"]}
        clitics = any_of(language.words["clitics"]).replace("'", _APOSTROPHE)
        self._clitic = re.compile(rf"(?i:{clitics})\Z")
        self._token = re.compile(
            rf"{_LONE_MARK}|(?:{_URL}|{_EMAIL}|{_DATE}|{_TELEPHONE}|{_CLOCK}|{_E_NOTATION}|{_DEGREES}|{_DECADE}"
            rf"|{_EMOTICON}|(?i:{clitics})(?!\w)(?!{_APOSTROPHE})|{_SYMBOL_RUN})"
            rf"|(?P<word>{_word_pattern(language)})(?P<stop>\.(?!\.))?|."
        )

    def split(self, piece: str) -> list[str]:
        if piece.isalpha():
            return self._split_contraction(piece)
        # Most other pieces are one word or number with punctuation around it.
        opened = piece.lstrip("([")
        word = opened.rstrip(",;:)].")
        after = opened[len(word) :]
        if word.isalnum() and ".." not in after:
            before = piece[: len(piece) - len(opened)]
            if after.startswith(".") and self._keeps_stop(f"{word}."):
                return [*before, f"{word}.", *after[1:]]
            return [*before, *self._split_word(word), *after]
        return self._split_any(piece)

    def _split_any(self, piece: str) -> list[str]:
        tokens: list[str] = []
        for found in self._token.finditer(piece):
            word = found["word"]
            if word is None or (found["stop"] and self._keeps_stop(found[0])):
                tokens.append(found[0])
            else:
                tokens += self._split_word(word)
                tokens += found["stop"] or ""
        return tokens

    def _keeps_stop(self, word: str) -> bool:
        return word in self._abbreviations or is_dotted(word)

    def _split_word(self, word: str) -> Iterable[str]:
        if word.isalpha():
            return self._split_contraction(word)
        if (clitic := self._clitic.search(word, 1)) and not word[0].isdigit():
            return word[: clitic.start()], clitic[0]
        if (parts := _DIGITS_THEN_LETTERS.fullmatch(word)) and self._is_unit(parts["letters"], parts["power"]):
            return parts["number"], word[parts.end("number") :]
        if parts := _STOP_INSIDE.fullmatch(word):
            return self._split_at_stop(parts["before"], parts["after"])
        return (word,)

    def _is_unit(self, letters: str, power: str) -> bool:
        is_spelled = len(letters) >= _SHORTEST_SPELLED_UNIT and letters.islower() and not power
        return letters not in self._endings and (is_spelled or (letters in self._units and power in "23"))

    def _split_at_stop(self, before: str, after: str) -> Iterator[str]:
        """A stop with no space after it: Fig.3, a citation mark after a sentence, or two sentences run together."""
        is_number = after[0].isdigit()
        if f"{before}." in self._abbreviations and len(before) > 1 and (is_number or after.istitle()):
            yield from (f"{before}.", after)
        elif (is_number and len(before) >= _SHORTEST_WORD and before.islower()) or (
            after in self._starters and len(after) > 1 and before[-1].islower()
        ):
            yield from (before, ".", after)
        else:
            yield f"{before}.{after}"

    def _split_contraction(self, word: str) -> list[str]:
        parts = self._contractions.get(word.lower())
        if parts is None or word.isupper():
            return [word]
        letters = iter(word)
        return ["".join(letter for _, letter in zip(part, letters, strict=False)) for part in parts]


def _word_pattern(language: SegmentationData) -> str:
    joints = [_INNER_STOP, _INNER_APOSTROPHE, _AMPERSAND]
    if not language.switches["split_hyphens"]:
        # A hyphen may also stand for a part that is left out: "skatte- og avgiftspolitikk".
        joints += [_DECIMAL_COMMA, rf"(?!(?<=\d){_HYPHEN}\d)\.?{_HYPHEN}(?={_ALNUM})"]
        return (
            rf"(?:(?<!\w){_HYPHEN}(?=[a-zæøå]))?{_ALNUM}++(?:(?:{'|'.join(joints)}){_ALNUM}++)*+(?:{_HYPHEN}(?=,?$))?"
        )
    prefix = rf"{_HYPHEN_AHEAD}(?![A-Z]+{_HYPHEN})(?i:{any_of(language.words['prefixes'])}){_HYPHEN}(?={_ALNUM})"
    joints += [_THOUSANDS, rf"{_HYPHEN}(?=(?:{any_of(language.words['suffixes'])})\b)"]
    return rf"(?:(?:{prefix}){{1,3}}|{_LEADING_POINT})?{_ALNUM}++(?:(?:{'|'.join(joints)}){_ALNUM}++)*+"
