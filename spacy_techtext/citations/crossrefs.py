"""Cross-references to figures, tables and other numbered parts: parsing them, and linking them to their targets."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from spacy_techtext.citations.candidates import full_number, keys_between
from spacy_techtext.citations.manuscript import Manuscript, targets_of
from spacy_techtext.citations.words import DASH, GAP, LETTER, SPACE, CitationWords, plain, word_before
from spacy_techtext.core.ranges import Range, RangeSet
from spacy_techtext.core.regexes import any_of
from spacy_techtext.reading.structure import Mark

_MAX_ITEMS = 50
_ARABIC = r"(?:[A-Z]{1,2}[.-]?)?[0-9]{1,5}(?:\.[0-9]{1,3}){0,5}"
_ROMAN = r"(?=[IVX])X{0,3}(?:IX|IV|V?I{0,3})(?:[.-][A-H](?![a-z])|(?:\.[0-9]{1,2})+)?"
_PANEL = r"[A-Za-z](?:[0-9]|i{1,3}|[a-h](?<=[A-Z].))?['′″’]{0,2}(?!\w)"
_PANELS_IN_BRACKETS = rf"\([A-Za-z](?:(?:,|{DASH}|\sand|,\sand)\s?[A-Za-z]){{0,12}}\)"
_PANEL_IN_LIST = re.compile(rf"(?P<dash>{DASH}\s?)?\b(?P<panel>[A-Za-z])\b")
_ROMAN_DIGITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN_NUMBERS = ["X" * (number // 10) + _ROMAN_DIGITS[number % 10] for number in range(40)]
_ENDS_PHRASE = re.compile(rf"{GAP}(?:[,;:.)\]]|$)")
_PROSE_GOES_ON = re.compile(r"\s[a-z]")
_POST_OFFICE = re.compile(r"\bP\.? ?O\.?\s\Z")
_IS_COMPARED = re.compile(r"\s?[=<>%]")
_BEFORE_NAME = ' \n\t\xa0\u2009(\\[/;,:.“"—–'


class CrossrefKey(NamedTuple):
    number: str
    panel: str = ""

    def __str__(self) -> str:
        return self.number + self.panel


class CrossrefPhrase(NamedTuple):
    start: int
    end: int
    kind: str
    keys: list[CrossrefKey]


class CrossrefParser:
    def __init__(self, words: CitationWords) -> None:
        self._kinds = words.kinds
        self._series = words.series
        self._measures = re.compile(rf"{GAP}{any_of(words['measures'])}(?!\w)|{DASH}[a-z]{{3}}")
        spellings = (form for name in words.kinds for form in _spellings(name))
        self._names = re.compile(rf"[{_BEFORE_NAME}](?P<name>{any_of(spellings)})(?![a-z])\.?")
        qualifiers = any_of(form for name in words.series for form in _spellings(name))
        self._qualifier = re.compile(rf"\b(?P<name>{qualifiers})[.,]?{SPACE}\Z")
        self._qualifier_ends = tuple({name[-3:] for name in words.series})
        self._number_first = re.compile(r"\bS[0-9]{1,3}(?:[A-Z])?(?=\s\Z)")
        conjunction = rf"(?:{any_of(words['conjunctions'])}|or)(?!{LETTER})"
        self._link = re.compile(
            rf"{GAP}(?:(?P<range>{DASH}{{1,2}}|(?:to|through)\b)|(?P<comma>,)(?:{GAP}{conjunction})?|{conjunction}){GAP}"
        )
        part = rf"{DASH}{any_of(words['crossref_parts'])}s?{SPACE}[0-9]{{1,3}}"
        self._item = re.compile(
            rf"{GAP}(?P<opener>[(\[])?(?P<number>{_ARABIC}(?:{part})?(?![0-9])|{_ROMAN}(?![A-Z]|[a-z]{{2}})|[A-Z](?!\w))"
            rf"(?:(?P<panel>{_PANEL})|\s?(?P<panels>{_PANELS_IN_BRACKETS})|(?!\w))(?(opener)[)\]])"
        )
        self._panel = re.compile(rf"(?P<panel>{_PANEL})|(?P<panels>{_PANELS_IN_BRACKETS})")
        self._detached_panel = re.compile(
            rf",?\s(?:panels?\s|(?=[A-Za-z](?:[,;).]|{DASH}[A-Za-z]\b|\s{conjunction}\s[A-Za-z]\b)))"
        )

    def find(self, text: str) -> list[CrossrefPhrase]:
        found: list[CrossrefPhrase] = []
        floor = 0
        for name in self._names.finditer(" " + text):
            start = name.start()
            if start >= floor and (mention := self._read(text, start, name.end() - 1, name["name"], floor)):
                found.append(mention)
                floor = mention.end
        return found

    def equations_at(self, text: str, at: int) -> CrossrefPhrase | None:
        """Numbers in brackets that have no name before them."""
        keys, end = self._keys(text, at, "equation", is_plural=True)
        return CrossrefPhrase(at, end, "equation", keys) if keys else None

    def keys_in(self, label: str) -> list[CrossrefKey]:
        """The keys of a label or a link that has no name before it."""
        keys, end = self._keys(label, 0, "", is_plural=True)
        return keys if end == len(label) else []

    def _read(self, text: str, start: int, at: int, name: str, floor: int) -> CrossrefPhrase | None:
        word = plain(name)
        kind = self._kinds[word]
        if text[at - 1] == "." and len(word) > 4 and not word.endswith("."):
            at -= 1  # The period ends a sentence.
        is_plural = word.rstrip(".").endswith(("s", "pp", "§§", "ene")) or kind == "page"
        keys, end = self._keys(text, at, kind, is_plural=is_plural)
        if not keys:
            before = self._number_first.search(text, max(start - 6, floor), start) if name.istitle() else None
            if before is None:
                return None
            number = before[0].rstrip("ABCDEFGHIJKLMNOPQRSTUVWXYZ")
            return CrossrefPhrase(
                before.start(), start + len(name), kind, [CrossrefKey(number, before[0][len(number) :])]
            )
        if not self._is_plausible(text, start, end, name, keys):
            return None
        if text[max(start - 6, 0) : start].lower().rstrip(" .,\n\xa0").endswith(self._qualifier_ends) and (
            qualifier := self._qualifier.search(text, max(start - 40, floor), start)
        ):
            prefix, start = self._series[plain(qualifier["name"])], qualifier.start()
            keys = [key._replace(number=prefix + key.number) if key.number[0].isdecimal() else key for key in keys]
        return CrossrefPhrase(start, end, kind, keys)

    def _is_plausible(self, text: str, start: int, end: int, name: str, keys: list[CrossrefKey]) -> bool:
        word, number = plain(name), keys[0].number
        kind = self._kinds[word]
        if kind == "page":  # "P. 12" is as likely an initial, and "PAGE" a gel.
            is_word = name.islower() or (name.istitle() and len(name) > 3)
            return (
                is_word
                and number.isdecimal()
                and text[start - 1 : start] != "."
                and not self._measures.match(text, end)
            )
        if name.islower() and len(name) > 4 and text[end - 1] == "]":  # "the Hill equation [3]" cites.
            return False
        if kind == "box" and (name.islower() or _POST_OFFICE.search(text, max(start - 8, 0), start) or len(number) > 2):
            return False
        if kind == "supplement" and " " not in word:  # "Text S1", but not "protocol 2".
            return number.startswith("S") and number[1:2].isdecimal()
        if number[0] == "0" or (text[end - 1].isdecimal() and self._measures.match(text, end)):
            return False
        if number.isalpha() and len(number) == 1 and name.islower():  # "the table I made"
            return kind == "appendix" or bool(_ENDS_PHRASE.match(text, end))
        return True

    def _keys(self, text: str, at: int, kind: str, *, is_plural: bool) -> tuple[list[CrossrefKey], int]:
        item = self._item.match(text, at)
        if item is None or (item["opener"] and kind not in {"equation", ""} and text[item.end() - 1] == "]"):
            return [], at
        if item["opener"] and kind in {"section", "page", "box", "supplement", "video", "definition"}:
            return [], at
        keys, end = _keys_of(item["number"], item), item.end()
        gap = self._detached_panel.match(text, end) if kind == "figure" and not keys[0].panel else None
        if gap and (panel := self._panel.match(text, gap.end())):
            keys, end = _keys_of(item["number"], panel), panel.end()
        while len(keys) < _MAX_ITEMS and (link := self._link.match(text, end)):
            step = self._next_panel(text, link, keys[-1]) or self._next_number(text, link, item, keys[-1], is_plural)
            if step is None:
                break
            more, end = step
            if link["range"] and kind != "page" and not is_plural and _is_compound(link, keys[-1], more[0]):
                keys[-1:] = [key._replace(number=f"{keys[-1].number}{link[0]}{key.number}") for key in more]
            else:
                keys += [*_between(keys[-1], more[0]), *more] if link["range"] else more
        return list(dict.fromkeys(keys)), end

    def _next_panel(self, text: str, link: re.Match[str], last: CrossrefKey) -> tuple[list[CrossrefKey], int] | None:
        panel = self._panel.match(text, link.end()) if last.panel else None
        if panel is None or (
            not panel["panels"] and text.startswith(("-", "."), panel.end()) and _is_word(text, panel)
        ):
            return None
        keys = _keys_of(last.number, panel)
        is_later = keys[0].panel > last.panel and keys[0].panel[0].isupper() == last.panel[0].isupper()
        is_far = (
            ord(keys[0].panel[0]) - ord(last.panel[0]) > 8
            and link["comma"]
            and not _ENDS_PHRASE.match(text, panel.end())
        )
        is_number = keys[0].panel[1:2].isdecimal() and not last.panel[1:2].isdecimal()  # Figs. 2A and S3
        return (keys, panel.end()) if is_later and not is_far and not is_number else None

    def _next_number(
        self, text: str, link: re.Match[str], first: re.Match[str], last: CrossrefKey, is_plural: bool
    ) -> tuple[list[CrossrefKey], int] | None:
        item = self._item.match(text, link.end())
        if item is None or item["opener"] != first["opener"] or item["number"].isalpha() != first["number"].isalpha():
            return None
        number = item["number"]
        has_panel = bool(item["panel"] or item["panels"])
        if self._measures.match(text, item.end()) or number[0] == "0" or _IS_COMPARED.match(text, item.end()):
            return None
        is_alike = (
            (has_panel and last.panel) or item["opener"] or number[0] == "S" or (link["range"] and len(link[0]) < 3)
        )
        if not (is_plural or is_alike) and (
            (_PROSE_GOES_ON.match(text, item.end()) and link["comma"]) or len(number) > 2
        ):
            return None
        if link["range"]:
            number = full_number(last.number, number) if len(last.number) > 2 else number
        return _keys_of(number, item), item.end()


def _spellings(name: str) -> set[str]:
    return {name, name.capitalize(), name.title(), name.upper()}


def _is_word(text: str, panel: re.Match[str]) -> bool:
    """Whether a letter opens a word such as "X-ray" or "e.g."."""
    after = text[panel.end() + 1 : panel.end() + 3]
    return after[:1].islower() and (text[panel.end()] == "." or (after.isalpha() and len(after) == 2))


def _is_compound(link: re.Match[str], first: CrossrefKey, second: CrossrefKey) -> bool:
    """Whether a hyphen joins a chapter's number to the figure's, as manuals have it: "Figure 3-2"."""
    return link[0] in "-‑" and not first.panel and second.number.isdecimal() and first.number.isalnum()


def _keys_of(number: str, item: re.Match[str]) -> list[CrossrefKey]:
    number = " ".join(number.split())
    if not item["panels"]:
        return [CrossrefKey(number, item["panel"] or "")]
    keys: list[CrossrefKey] = []
    for panel in _PANEL_IN_LIST.finditer(item["panels"]):
        key = CrossrefKey(number, panel["panel"])
        keys += [*_between(keys[-1], key), key] if panel["dash"] else [key]
    return keys


def _between(first: CrossrefKey, last: CrossrefKey) -> list[CrossrefKey]:
    if first.number == last.number:
        if len(first.panel) != 1 or len(last.panel) != 1 or first.panel.isupper() != last.panel.isupper():
            return []
        return [CrossrefKey(first.number, chr(code)) for code in range(ord(first.panel) + 1, ord(last.panel))]
    if first.number in _ROMAN_NUMBERS and last.number in _ROMAN_NUMBERS:
        low, high = _ROMAN_NUMBERS.index(first.number), _ROMAN_NUMBERS.index(last.number)
        return [CrossrefKey(number) for number in _ROMAN_NUMBERS[low + 1 : high]]
    if len(first.number) == len(last.number) == 1 and (first.number + last.number).isalpha():
        return [CrossrefKey(chr(code)) for code in range(ord(first.number) + 1, ord(last.number))]
    return [CrossrefKey(number) for number in keys_between(first.number, last.number)]


_HEADING_NUMBER = re.compile(r"(?:#+\s*)?(?P<number>(?:[0-9]{1,2}|[A-Z](?=\.)|[IVX]+(?=\.))(?:\.[0-9]{1,2}){0,5})\.?\s")
EQUATION_NUMBER = r"\((?P<number>(?:[A-Z]\.?)?[0-9]{1,3}(?:\.[0-9]{1,3})?[a-z]?)\)"
_ENDS_LINE = re.compile(rf"{EQUATION_NUMBER}(?=[^\S\n]{{0,9}}(?:\n|\Z))")
_OPENS_LINE = re.compile(rf"\n[^\S\n]{{0,9}}(?P<label>{EQUATION_NUMBER})")
_RELATION = re.compile(r"[=≈≤≥<>∝→⇌≡]")
_WORD = re.compile("[a-z]{4,}")
_LINE = 300
_SENTENCE_GOES_ON = re.compile(r"\s+[a-z]")
_BROAD_KINDS = {"appendix": "section", "chapter": "section"}


class CrossrefTargets:
    def __init__(self, manuscript: Manuscript, found: Sequence[CrossrefPhrase], mentions: CrossrefParser) -> None:
        self._ids: dict[tuple[str, str], str] = {}
        self.kinds: dict[str, str] = {}
        self.keys: dict[str, CrossrefKey] = {}
        self.labels: list[Range] = []  # Where a part bears its own name, which refers to nothing.
        by_start = {mention.start: mention for mention in found}
        for mark in manuscript.marked("target"):
            self._add_marked(
                mark.attributes.get("id", ""),
                mark.attributes.get("kind", ""),
                mark.attributes.get("label", ""),
                mentions,
            )
        is_plain, marked_kinds = not self.kinds, set(self.kinds.values())
        text = manuscript.text
        for start, end, label, _ in manuscript.structure.blocks:
            if label not in {"caption", "heading"}:
                continue
            own = by_start.get(start)
            if own and len(own.keys) == 1 and not _SENTENCE_GOES_ON.match(text, own.end, end):
                self.labels.append((own.start, own.end))
                if is_plain or (label == "caption" and marked_kinds.isdisjoint((own.kind, "other"))):
                    self._add_plain(own.kind, own.keys[0].number)
            elif is_plain and label == "heading" and (heading := _HEADING_NUMBER.match(text, start, end)):
                self._add_plain("section", heading["number"])
        equations = list(_equation_numbers(text)) if is_plain and "\n" in text else []
        for number, label_range in equations:
            self._add_plain("equation", number)
            self.labels.append(label_range)
        self.has_equations = bool(equations) or "equation" in self.kinds.values()

    def find(self, kind: str, key: CrossrefKey) -> str | None:
        for name in (kind, _BROAD_KINDS.get(kind)):
            if name and (target := self._ids.get((name, str(key))) or self._ids.get((name, key.number))):
                return target
        return None

    def _add_plain(self, kind: str, number: str) -> None:
        self._ids[kind, number] = f"{kind} {number}"

    def _add_marked(self, target: str, kind: str, label: str, mentions: CrossrefParser) -> None:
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


_BARE_NUMBER = re.compile(rf"{EQUATION_NUMBER}(?!\w)")
_COMMON_NOUN = re.compile(r"[a-z]{5,}(?<!s)\s+[(\[]")


class CrossrefMention(NamedTuple):
    start: int
    end: int
    kind: str
    keys: list[str]
    targets: list[str]
    is_firm: bool = True  # Whether its brackets cannot be a citation's.


class CrossrefReader:
    def __init__(self, words: CitationWords) -> None:
        self._words = words
        self._mentions = CrossrefParser(words)

    def read(self, manuscript: Manuscript, solid: RangeSet) -> tuple[list[CrossrefMention], list[Range]]:
        """The cross-references, and the labels by which captions, headings and equations name themselves."""
        text = manuscript.text
        found = self._mentions.find(text)
        if not (manuscript.structure.marks or "\n" in text or (found and found[0].start == 0)):  # Nothing to link to.
            return [_linked(text, mention, [], None) for mention in found if not solid.overlaps(*mention[:2])], []
        marks = [mark for mark in manuscript.marked("crossref") if mark.start < mark.end]
        targets = CrossrefTargets(manuscript, found, self._mentions)
        labels = set(targets.labels)
        marked = manuscript.covered_by("crossref")
        found = [
            mention
            for mention in found
            if marked.overlaps(*mention[:2]) or not (mention[:2] in labels or solid.overlaps(*mention[:2]))
        ]
        crossrefs = list(self._with_marks(text, found, marks, targets))
        if marks:  # The signs that lead from an author to an address point to no part of the text.
            signs = [crossref[:2] for crossref in crossrefs if _is_sign(crossref)]
            return [crossref for crossref in crossrefs if not _is_sign(crossref)], targets.labels + signs
        if targets.has_equations:
            taken = RangeSet([*targets.labels, *solid.ranges(), *(crossref[:2] for crossref in crossrefs)])
            crossrefs = sorted([*crossrefs, *self._bare_equations(text, targets, taken)])
        return crossrefs, targets.labels

    def _with_marks(
        self, text: str, found: list[CrossrefPhrase], marks: list[Mark], targets: CrossrefTargets
    ) -> Iterator[CrossrefMention]:
        at = 0
        for mention in found:
            while at < len(marks) and marks[at].end <= mention.start:
                yield self._unnamed(text, marks[at], targets)
                at += 1
            first = at
            while at < len(marks) and marks[at].start < mention.end:
                at += 1
            yield _linked(text, mention, marks[first:at], targets)
        for mark in marks[at:]:
            yield self._unnamed(text, mark, targets)

    def _unnamed(self, text: str, mark: Mark, targets: CrossrefTargets) -> CrossrefMention:
        """A link whose words do not say what it leads to: "(3)", "see Methods", a footnote's mark."""
        written = " ".join(text[mark.start : mark.end].split())
        kinds = (targets.kinds.get(target) for target in targets_of(mark))
        kind = next(filter(None, kinds), None) or mark.attributes.get("kind") or "other"
        keys = self._mentions.keys_in(written) or [targets.keys[t] for t in targets_of(mark) if t in targets.keys]
        start, end = mark.start, mark.end
        if kind == "equation" and text[start - 1 : start] + text[end : end + 1] == "()":
            start, end = start - 1, end + 1
        return CrossrefMention(start, end, kind, list(map(str, keys)) or [written], targets_of(mark))

    def _bare_equations(self, text: str, targets: CrossrefTargets, taken: RangeSet) -> Iterator[CrossrefMention]:
        """As in "putting (3) into (4)", in a document that has equations of those numbers."""
        floor = 0
        for number in _BARE_NUMBER.finditer(text):
            start = number.start()
            if start < floor or taken.overlaps(*number.span()) or not text[start - 1 : start].isspace():
                continue
            word = word_before(text, start).lower()
            is_announced = word in self._words["governors"] or word in self._words["before_equations"]
            if not (is_announced or word.endswith("ing") or "." in number[0]):
                continue
            mention = self._mentions.equations_at(text, start)
            if mention and targets.find("equation", mention.keys[0]) and not taken.overlaps(start, mention.end):
                floor = mention.end
                yield _linked(text, mention, [], targets)


def _is_sign(crossref: CrossrefMention) -> bool:
    return crossref.kind == "other" and crossref.end - crossref.start <= len("a,b")


def _linked(text: str, mention: CrossrefPhrase, marks: list[Mark], targets: CrossrefTargets | None) -> CrossrefMention:
    linked = [target for key in mention.keys if (target := targets.find(mention.kind, key))] if targets else []
    start, end = mention[:2]
    if marks:
        stated = [target for mark in marks for target in targets_of(mark)]
        start, end = min(start, marks[0].start), max(end, *(mark.end for mark in marks))
        linked = linked if set(stated) <= set(linked) else stated
    is_firm = not _COMMON_NOUN.match(text, start, end)
    return CrossrefMention(start, end, mention.kind, list(map(str, mention.keys)), list(dict.fromkeys(linked)), is_firm)
