"""The numbered parts that a document has: those that its markup names, or its captions, headings and equations."""

import re
from collections.abc import Iterator, Sequence

from spacy_techtext.citations.crossrefs.mentions import Key, Mention, Mentions
from spacy_techtext.citations.manuscript import Manuscript, Range

_HEADING_NUMBER = re.compile(r"(?:#+\s*)?(?P<number>(?:[0-9]{1,2}|[A-Z](?=\.)|[IVX]+(?=\.))(?:\.[0-9]{1,2}){0,5})\.?\s")
EQUATION_NUMBER = r"\((?P<number>(?:[A-Z]\.?)?[0-9]{1,3}(?:\.[0-9]{1,3})?[a-z]?)\)"
_ENDS_LINE = re.compile(rf"{EQUATION_NUMBER}(?=[^\S\n]{{0,9}}(?:\n|\Z))")
_OPENS_LINE = re.compile(rf"\n[^\S\n]{{0,9}}(?P<label>{EQUATION_NUMBER})")
_RELATION = re.compile(r"[=≈≤≥<>∝→⇌≡]")
_WORD = re.compile("[a-z]{4,}")
_LINE = 300
_SENTENCE_GOES_ON = re.compile(r"\s+[a-z]")
_BROAD_KINDS = {"appendix": "section", "chapter": "section"}


class Targets:
    def __init__(self, manuscript: Manuscript, found: Sequence[Mention], mentions: Mentions) -> None:
        self._ids: dict[tuple[str, str], str] = {}
        self.kinds: dict[str, str] = {}
        self.keys: dict[str, Key] = {}
        self.labels: list[Range] = []  # Where a part bears its own name, which refers to nothing.
        by_start = {mention.start: mention for mention in found}
        for mark in manuscript.marked("target"):
            self._add_marked(
                mark.attributes.get("id", ""),
                mark.attributes.get("kind", ""),
                mark.attributes.get("label", ""),
                mentions,
            )
        is_plain = not self.kinds
        text = manuscript.text
        for start, end, label, _ in manuscript.blocks:
            if label not in {"caption", "heading"}:
                continue
            own = by_start.get(start)
            if own and len(own.keys) == 1 and not _SENTENCE_GOES_ON.match(text, own.end, end):
                self.labels.append((own.start, own.end))
                if is_plain:
                    self._add_plain(own.kind, own.keys[0].number)
            elif is_plain and label == "heading" and (heading := _HEADING_NUMBER.match(text, start, end)):
                self._add_plain("section", heading["number"])
        equations = list(_equation_numbers(text)) if is_plain and "\n" in text else []
        for number, label_range in equations:
            self._add_plain("equation", number)
            self.labels.append(label_range)
        self.has_equations = bool(equations) or "equation" in self.kinds.values()

    def find(self, kind: str, key: Key) -> str | None:
        for name in (kind, _BROAD_KINDS.get(kind)):
            if name and (target := self._ids.get((name, str(key))) or self._ids.get((name, key.number))):
                return target
        return None

    def _add_plain(self, kind: str, number: str) -> None:
        self._ids[kind, number] = f"{kind} {number}"

    def _add_marked(self, target: str, kind: str, label: str, mentions: Mentions) -> None:
        label = label.strip().rstrip(".:")
        named = mentions.find(label)
        keys = named[0].keys if named else mentions.keys_in(label)
        self.kinds[target] = kind = named[0].kind if named else kind
        if target and keys:
            self.keys[target] = keys[0]
            self._ids.setdefault((kind, str(keys[0])), target)


def _equation_numbers(text: str) -> Iterator[tuple[str, Range]]:
    """The numbers that end or open the lines of displayed equations in plain text."""
    for number in _ENDS_LINE.finditer(text):
        line = text[max(number.start() - _LINE, 0) : number.start()].rpartition("\n")[2]
        if line[-1:].isspace() and _is_equation(line):
            yield number["number"], number.span()
    for number in _OPENS_LINE.finditer(text):
        if _is_equation(text[number.end() : number.end() + _LINE // 3].partition("\n")[0]):
            yield number["number"], number.span("label")


def _is_equation(line: str) -> bool:
    return len(line) < _LINE and bool(_RELATION.search(line)) and len(_WORD.findall(line)) < 4
