"""What the wording of a line or block suggests about its part in the document."""

import re

from spacy_techtext.reading.pdf.model import SUP, TextLine
from spacy_techtext.reading.pdf.resources import pdf_data

_COUNTER = r"(?:\d{1,3}|[a-z]|[ivx]{1,5})"
LIST_MARKER = re.compile(rf"[{re.escape(pdf_data().bullets)}]|\({_COUNTER}\)|{_COUNTER}[.)]|\[\d{{1,3}}\]|o")
SECTION_NUMBER = re.compile(
    r"(?P<number>\d{1,2}(?:\.\d{1,2}){0,4}\.?|[A-Z](?:\.\d{1,2}){1,3}\.?|[IVX]{1,5}\.|[A-H]\.)(?: ?\|)? "
)
EQUATION_NUMBER = re.compile(r"\((?:[A-Z]\.?)?\d{1,3}(?:\.\d{1,3})?[a-z]?\)\Z")
LEADER = "…"  # Stands for the row of dots before a page number or a value.
_LED_VALUE = re.compile(r"(?:\A| )(?:…|(?:[.·…] ?){5,}) ?(?:[ivx]{1,5}|[^\w.]{0,3}\d.{0,40})\Z")
_PLAIN_WORD = re.compile(r"(?<![^\s(])[^\W\d_]{3,}(?![^\s.,;:)])")
_MATHEMATICS = re.compile(r"[=≈≡≤≥∑∫∏√∂∇→⇌⎛-⎮]")
_OPERATOR = re.compile(r"[=+−×⋅/∑∫√()\[\]]")
_SENTENCE_END = re.compile(r"[.!?:][)\]”’\"']*(?: ?\[[\d,–\- ]+\])?\Z")
_CAPTION_GOES_ON = re.compile(r" ?[.:|–—-](?![\da-z])|\Z| \(?[^\W\da-z]| \(?cont| \d")


def is_prose(line: TextLine) -> bool:
    """True for a line as long as those of running text."""
    return line.width > 15 * line.size and line.text.count(" ") >= 4 and len(_PLAIN_WORD.findall(line.text, 0, 90)) >= 3


def word_share(text: str) -> float:
    """The share of the characters that stand in ordinary words."""
    return sum(map(len, _PLAIN_WORD.findall(text))) / max(len(text) - text.count(" "), 1)


def is_mathematical(text: str) -> bool:
    signs = len(_MATHEMATICS.findall(text))
    return bool(signs) and word_share(text) < 0.45 and 25 * (signs + len(_OPERATOR.findall(text))) > len(text)


def has_relation(text: str) -> bool:
    return bool(_MATHEMATICS.search(text))


def ends_sentence(line: TextLine) -> bool:
    end = len(line.text)
    while end > 1 and (line.styles[end - 1] & SUP or line.text[end - 1] == " "):
        end -= 1
    last_word = line.text[:end].rpartition(" ")[2].lstrip("([").lower()
    return bool(_SENTENCE_END.search(line.text, max(end - 30, 0), end)) and last_word not in pdf_data().unfinished


def is_unfinished(line: TextLine) -> bool:
    """True if the line ends in a sign or word that cannot end a block."""
    return line.text[-1] in "-‐,(" or line.text.rpartition(" ")[2] in pdf_data().unfinished


def has_leader(line: TextLine) -> bool:
    """True for an entry in a table of contents, or in a data sheet's list of ratings."""
    return bool(_LED_VALUE.search(line.text, max(len(line.text) - 70, 0)))


def caption_kind(text: str) -> str:
    """The word that opens a caption, in lower case. "Table 2 shows" opens none."""
    label = pdf_data().caption.match(text)
    return label["kind"].lower() if label and text[0].isupper() and _CAPTION_GOES_ON.match(text, label.end()) else ""


def list_marker(line: TextLine) -> str:
    marker, _, rest = line.text.partition(" ")
    if rest and LIST_MARKER.fullmatch(marker):
        is_set_off = line.edges[len(marker) + 1] - line.edges[len(marker)] > 0.6 * line.size
        return marker if marker not in "o+−*" or is_set_off else ""
    return line.text[0] if line.text[0] in "•▪●■◦" and len(line.text) > 1 else ""


def heading_name(text: str) -> str:
    """A heading without its number, capitals and closing punctuation."""
    number = SECTION_NUMBER.match(text)
    return text[number.end() if number else 0 :].strip(" .:■").lower()
