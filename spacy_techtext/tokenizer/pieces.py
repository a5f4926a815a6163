"""The tokens of one piece of text between white space. Nothing here looks at the piece's neighbours."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from spacy_techtext.citations import DATA as CITATIONS_DATA
from spacy_techtext.citations.words import CitationWords
from spacy_techtext.core.datafiles import shipped
from spacy_techtext.core.english import english
from spacy_techtext.core.regexes import any_of
from spacy_techtext.core.words import INVISIBLE
from spacy_techtext.tokenizer.language import SegmentationData

_LONGEST_ADDRESS_PART = 64  # Bounded, so that a failed search for "@" cannot be repeated all along a long piece.

_COMBINING = r"\u0300-\u036f\u0483-\u0489\u0591-\u05c7\u064b-\u065f\u0900-\u0963\u0981-\u0dff\u0e31-\u0e4e\u20d0-\u20ff"
_JOINERS = r"\u200c\u200d\ufe0f"
_SCRIPT_SIGNS = "⁺⁻₊₋"
_LETTER = r"[^\W\d_]"
_ALNUM = rf"[\w{_COMBINING}{_JOINERS}{_SCRIPT_SIGNS}]"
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
_UNNAMED_GLYPH = r"\(cid:\d{1,5}\)"  # As pdfminer writes it.

_OPENS_PIECE = r"(?<![^(\[\"'“‘`=])"
_SEGMENT = r"[\w.*~@$%{}<>+-]++"
_VARIABLE = r"\$[A-Z_][A-Z_0-9]++\b|\$\{\w++\}|%[A-Za-z_]\w++%"
_LONG_OPTION = r"--[a-z]\w*+(?:[-.]\w++)*+(?:=[\w/~.:$*<>{}-]*[\w/*>}])?"
_CALL = rf"{_LETTER}\w{{0,60}}+(?:(?:\.|::)\w{{1,60}}+){{0,9}}+\(\)"
_BACKTICKED = re.compile(r"([(\[]*+)`([^`]++)`(?!`)(.*)")
_INVISIBLE = re.compile(f"[{INVISIBLE}]")

_LONE_MARK = r"[,()\[\]/%]"
# Words and numbers that are joined as no address, date, path or other special token is: "(wild-type),", "0.05", "3–5".
_PLAIN_PIECE = re.compile(
    r"[(\[]?(?:[^\W_º]++(?:(?:[–,]|-(?!\d)|(?<![\deE])-|(?<=\d)\.(?=\d))[^\W_º]++)*+)[)\]]?[,;.]?"
)

_INNER_STOP = r"\.(?=[^\W_])"
_THOUSANDS = r"(?<=\d),(?=\d{3}(?!\d))"
_DECIMAL_COMMA = r"(?<=\d)[,:](?=\d)"
_INNER_APOSTROPHE = rf"{_APOSTROPHE}(?={_LETTER})"
_AMPERSAND = r"(?<=[A-Z])&(?=[A-Z])"
_HYPHEN_AHEAD = rf"(?=\w{{1,30}}+{_HYPHEN})"  # Spares most words the list of prefixes.
_LEADING_POINT = r"(?<![\w.)\]%])\.(?=\d)"

_DIGITS_THEN_LETTERS = re.compile(rf"(?P<number>\.?\d+(?:[.,]\d+)*+)(?P<letters>{_LETTER}+)(?P<power>\d?)")
_DOTTED = re.compile(rf"(?:{_LETTER}{{1,2}}\.){{2,}}|[A-ZÀ-ÖØ-Þ]\.")
_STOP_INSIDE = re.compile(rf"(?P<before>.*[^\W_])\.(?P<after>\d[\d,]*+[a-h]?|{_LETTER}+)")
_RAISED = "¹²³⁴-⁹"
_FUSED_NUMBER = re.compile(
    rf"(?P<word>(?<![/._@=#+\w])[^\W\d_⁰{_RAISED}]{{2,40}}+)"
    rf"(?:(?P<numbers>[1-9][0-9]*+(?:[,–—-][1-9][0-9]{{0,2}}+)*+)(?=[.,;:)\]]*\Z|—)|[.,]?(?=[{_RAISED}]))"
)
_MAY_BE_FUSED = re.compile(rf"[1-9{_RAISED}](?:(?<![1-9])|(?<=[a-z].)|(?<=[A-Z].)\d*+,)")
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
        self._has_bare_clitics = any("'" not in clitic for clitic in language.words["clitics"])
        self._clitic = re.compile(rf"(?i:{clitics})\Z")
        cited = CitationWords([shipped(CITATIONS_DATA / "en.toml")])
        self._numbered_names = cited["numbered_names"] | cited["before_powers"] | cited["short_forms"]
        word = rf"(?P<word>{_word_pattern(language)})(?P<stop>\.(?!\.))?"
        self._token = re.compile(
            rf"{_UNNAMED_GLYPH}|{_code_pattern(language)}|{_LONE_MARK}"
            rf"|(?:{_URL}|{_EMAIL}|{_DATE}|{_TELEPHONE}|{_CLOCK}|{_E_NOTATION}|{_DEGREES}|{_DECADE}"
            rf"|{_EMOTICON}|(?i:{clitics})(?!\w)(?!{_APOSTROPHE})|{_SYMBOL_RUN})|{word}|."
        )
        self._plain_token = self._token if self._has_bare_clitics else re.compile(rf"{_LONE_MARK}|{word}|.")

    def split(self, piece: str) -> list[str]:
        if piece.isalpha():
            return self._split_contraction(piece)
        # Most other pieces are one word or number with punctuation around it.
        opened = piece.lstrip("([")
        word = opened.rstrip(",;:)].")
        after = opened[len(word) :]
        if not word.isalnum() or ".." in after:
            return self._split_compound(piece)
        before = piece[: len(piece) - len(opened)]
        if after.startswith(".") and self._keeps_stop(f"{word}."):
            return [*before, f"{word}.", *after[1:]]
        if word.isalpha():
            return [*before, *self._split_contraction(word), *after]
        if word.isdecimal():
            return [*before, word, *after]
        if cut := self._fused_number(word):
            return [*before, word[:cut], word[cut:], *after]
        return [*before, *self._split_word(word), *after]

    def _split_compound(self, piece: str) -> list[str]:
        if not piece.isascii() and _INVISIBLE.search(piece):
            return _with_invisible(piece, self.split(_INVISIBLE.sub("", piece)))
        if "`" in piece and (code := _BACKTICKED.fullmatch(piece)):
            return [*code[1], "`", code[2], "`", *self._split_any(code[3])]
        if cut := self._fused_number(piece):
            return self._split_any(piece[:cut]) + self._split_any(piece[cut:])
        return self._split_any(piece)

    def _fused_number(self, piece: str) -> int:
        """Where a number begins that is no part of the word before it, as in "tunnels12" but not in "notch1"; or 0.

        The word alone decides. Whether the number is a citation is left to the citation reader.
        """
        found = _MAY_BE_FUSED.search(piece) and "://" not in piece and _FUSED_NUMBER.search(piece)
        if not found:
            return 0
        word, numbers = found["word"], found["numbers"]
        if numbers is not None:
            return found.end("word") if self._stands_apart(word, numbers) else 0
        is_power = found.end() == found.end("word") and (len(word) <= 2 or word.lower() in self._numbered_names)
        return 0 if is_power else found.end()

    def _stands_apart(self, word: str, numbers: str) -> bool:
        is_list = not numbers.isdecimal()
        is_small = numbers[0] in "123" and not numbers[1:2].isdecimal()  # As the members of a family of genes are.
        if word.lower() in self._numbered_names:
            return len(word) > 3 and is_list and not is_small
        if word.islower() and english().is_ordinary(word):
            return len(word) > 3 or (is_list and len(word) > 2) or word == "al"
        if len(word) > 3 and word[-1] == "s" and word[-3:-1].isupper():  # iPSCs12
            return True
        if is_small or not (is_list or 1 < len(numbers) < 4):
            return False
        return (len(word) > 5 and word[1:].islower()) or (len(word) > 2 and "," in numbers and len(numbers) > 4)

    def _split_any(self, piece: str) -> list[str]:
        tokens: list[str] = []
        for found in (self._plain_token if _PLAIN_PIECE.fullmatch(piece) else self._token).finditer(piece):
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
        may_have_clitic = "'" in word or "’" in word or self._has_bare_clitics
        if may_have_clitic and (clitic := self._clitic.search(word, 1)) and not word[0].isdigit():
            return word[: clitic.start()], clitic[0]
        if (parts := _DIGITS_THEN_LETTERS.fullmatch(word)) and self._is_unit(parts["letters"], parts["power"]):
            return parts["number"], word[parts.end("number") :]
        if "." in word and (parts := _STOP_INSIDE.fullmatch(word)):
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
        elif (is_number and _takes_citation(before)) or (not is_number and self._is_run_on(before, after)):
            yield from (before, ".", after)
        else:
            yield f"{before}.{after}"

    def _is_run_on(self, before: str, after: str) -> bool:
        if before[-1].isdecimal():
            return len(after) > 1 and after.istitle() and english().is_ordinary(after.lower())
        return after in self._starters and len(after) > 1 and len(before) > 1 and "." not in before

    def _split_contraction(self, word: str) -> list[str]:
        parts = self._contractions.get(word.lower())
        if parts is None or word.isupper():
            return [word]
        letters = iter(word)
        return ["".join(letter for _, letter in zip(part, letters, strict=False)) for part in parts]


def _takes_citation(word: str) -> bool:
    """Whether a number after this word and a stop is more likely a citation than part of a code such as "chr.1"."""
    if not word.isalpha():
        return False
    return len(word) >= _SHORTEST_WORD or (len(word) > 2 and (word.isupper() or english().is_listed(word)))


def _with_invisible(piece: str, tokens: list[str]) -> list[str]:
    """The tokens of the piece's visible characters, each with the invisible ones within and before it."""
    visible = [at for at, character in enumerate(piece) if character not in INVISIBLE]
    cuts = [visible[size - 1] + 1 for size in accumulate(map(len, tokens[:-1]))]
    return [piece[start:end] for start, end in pairwise([0, *cuts, len(piece)])]


def _code_pattern(language: SegmentationData) -> str:
    """Paths, command options, variables and the names of functions."""
    extension = rf"\.{any_of(language.words['extensions'])}(?![\w/])"
    root = rf"/{_SEGMENT}(?=/\w)|(?:~|\.\.?|{_VARIABLE})(?=/[\w.])|/{any_of(language.words['folders'])}\b"
    unix = rf"(?!/[\d+-])(?:{root})(?:/{_SEGMENT}(?=/))*+(?:/(?:[\w.*~@$%{{}}<>+-]*[\w*}}>])?)?"
    windows = rf"(?:[A-Z]:|\\\\\w[\w.-]*+|{_VARIABLE})(?:\\{_SEGMENT}(?=\\))*+\\(?:[\w.*~$%-]*[\w*%])?"
    relative = rf"(?:[\w.-]++/)++[\w.-]{{1,100}}?{extension}"
    dotted = rf"\.[a-z]{{3}}\w*+(?:[./-]\w++)*+|\*\.\w++|{extension}"
    short_option = rf"-(?!{any_of(language.words['short_words'])}\b)(?:[A-Za-z]|[a-z]{{2,3}})(?![\w/'’+-])"
    signed = rf"(?=[/~.$%*\\-])(?:{unix}|{dotted}|{_LONG_OPTION}|{short_option})"
    return rf"{_OPENS_PIECE}(?:{windows}|{signed}|{_VARIABLE}|(?=[\w.:-]++[/(])(?:{relative}|{_CALL}))"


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
