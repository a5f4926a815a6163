"""What a header says of the numbers below or beside it: their name, their unit, and what their brackets hold."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.english import plurals
from spacy_techtext.core.ranges import Range
from spacy_techtext.core.regexes import any_of
from spacy_techtext.quantities.model import ScaledUnit

Scripts = Sequence[tuple[int, int, str]]
ReadUnit = Callable[[str, Scripts], ScaledUnit | None]
Bracket = Literal["deviation", "interval", "percent", ""]
Kind = Literal["name", "label", "unitless", "central", "spread", "units", "properties", "number"]

_WORD_LISTS = """labels label_endings thing_labels unitless unitless_openings unitless_endings central_values deviations
intervals counts differences unit_headers property_headers symbol_headers property_words percentages bases whole_table
processes whole_table_verbs caption_openings material_prepositions caption_stops usual_units groups"""
_NOT_UNITS = ("central_values", "unitless", "labels", "unit_headers")  # "Min", "N", "Year", "Unit".
_LONGEST_HEADER = 250
_LONGEST_CAPTION = 2_000
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]")
_COMMA_PART = re.compile(r"[,;]\s*([^,;]*[^,;\s])")
_WORD = re.compile(r"[^\W_]+|[#°º/]")
_LAST_WORD = re.compile(r"(?<![\d\s])\s+(\S+(?: \S+[-−–]\d)*)\Z")
_AFTER_IN = re.compile(r"\s+in\s+(\S+(?: \S+){0,2})\Z")
_AFTER_SLASH = re.compile(r"(\s*/\s*)(\S.*)\Z")
_PERCENT = re.compile(r"\A(?:wt|at|mol|vol)?\.? ?%|(?<![\d\s])\s?(?:\b(?:wt|at|mol|vol)\.? ?)?%\Z")
_PERCENT_OF = re.compile(r"%(?:\s+of)?(?=\s+[^\W\d])")
_WORD_OF = re.compile(r"[A-Z][a-z]{2,} of\b")  # "Day of onset", unlike "mg of starch".
_GENOTYPE = re.compile(r"[+−–-]/[+−–-](?!\s*\w)")  # But "+/- SD" is a spread.
_ELEMENT_SYMBOL = re.compile(r"[A-Z][a-z]")
_TIMES = r"[×x·⋅*]"
_OUTER_POWER = re.compile(rf"{_TIMES}\s?10(?:[-−–^]?\d|\b)|\A10(?:[-−–^]\d+|\d+(?=\s?{_TIMES}))")
_INNER_POWER = re.compile(rf"\A\s*(?:{_TIMES}\s*)?1[\d⁰-⁹¹²³⁻⁺^{{}}(),eE+−–-]*(?:\s*{_TIMES}(?=\s))?\s*")
_OPENS_WITH_NUMBER = re.compile(r"[\s<>≤≥~≈=+−-]*(?:\w{1,2}\s?=\s?)?\.?\d[\d.,]*(?![\w.,]*[-‐][^\W\d])(?![a-z]\b)")
_TRIMMED = " \t\n\u00a0\u2009\u202f,;:/±"


class Header(NamedTuple):
    """Ranges count from the start of the header's text."""

    name: Range  # Empty where it holds only a unit or a statistic.
    kind: Kind = "name"
    unit: ScaledUnit | None = None
    bracket: Bracket = ""
    notation: tuple[Range, ...] = ()  # Its unit and statistic, which hold no quantities of their own.
    is_ambiguous: bool = False  # "k × 10³" may mean that the numbers were multiplied, or are to be.
    is_difference: bool = False


class Caption(NamedTuple):
    property: Range | None = None
    material: Range | None = None
    unit: ScaledUnit | None = None
    is_for_all: bool = False  # Whether the unit is said to be that of all values.
    bracket: Bracket = ""


class TableWords:
    """The word lists of tables/data and of the user's files."""

    def __init__(self, files: Iterable[DataFile]) -> None:
        self.lists: dict[str, set[str]] = {key: set() for key in _WORD_LISTS.split()}
        self.measured_in: dict[str, set[str]] = {}
        for file in files:
            table = file.table([*self.lists, "measured_in", "layout"])
            for key, words in self.lists.items():
                words.update(file.words(table, key))
            if not isinstance(cues := table.get("measured_in", {}), dict):
                raise file.error("measured_in", "measured_in must be a section, written [measured_in]")
            for unit in cues:
                self.measured_in.setdefault(unit, set()).update(file.words(cues, unit))
        self.phrases = {key: set(map(phrase_of, words)) for key, words in self.lists.items()}
        cues = (word for words in self.measured_in.values() for word in words if len(word) > 3)
        self._properties = self.phrases["property_words"].union(cues)

    def names_property(self, text: str) -> bool:
        """Whether any word of the text is that of something that is measured."""
        words = phrase_of(text).split()
        return any(own in self._properties for word in words for own in (word, *plurals().singulars(word)))

    def names_group(self, text: str) -> bool:
        """Whether the text names a group of subjects, such as "Wild type" or "Cftr +/−", and no property of theirs."""
        padded = f" {phrase_of(text)} "
        is_named = _GENOTYPE.search(text) or any(f" {group} " in padded for group in self.phrases["groups"])
        return bool(is_named) and not self.names_property(text)

    def pattern(self, key: str) -> str:
        return any_of(word.lower() for word in self.lists[key])


def phrase_of(text: str) -> str:
    """The words in lower case, without punctuation."""
    return " ".join(_WORD.findall(text.lower()))


class HeaderReader:
    def __init__(self, words: TableWords, read_unit: ReadUnit) -> None:
        self.words = words
        self._read_unit = read_unit
        self.percent = read_unit("%", ())
        self._cues: dict[object, set[str]] = {}
        for spelling, cues in words.measured_in.items():
            if (found := read_unit(spelling, ())) and found.unit:
                self._cues.setdefault(found.unit.powers, set()).update(cues)
        deviation, interval, count = map(words.pattern, ("deviations", "intervals", "counts"))
        central = rf"(?:\b{words.pattern('central_values')}\s*)?"
        spread = rf"(?:(?:±|\+/-)\s*)?(?P<deviation>{deviation})|(?:\d\d\s?%\s*)?(?P<interval>{interval})"
        self._statistic = re.compile(
            rf"{central}(?:[(\[]\s*(?:with\s+)?|\s*(?=±|\+/-|\d\d\s?%)|(?<=[(,;] )|(?<=\())(?:{spread})(?!\w)\s*[)\]]?"
            rf"|(?P<percent>\b{count}\s*[(\[]\s*%\s*[)\]]|\({count}\s*[,/]\s*%\))",
            re.IGNORECASE,
        )
        self._in_brackets = re.compile(
            rf"\b(?:{spread})(?!\w)[^.;]{{0,30}}\bin (?:parenthes|bracket)|\bin (?:parenthes|bracket)\w+[^.;]{{0,30}}?"
            rf"\b(?:(?P<deviation_after>{deviation})|(?P<interval_after>{interval}))(?!\w)",
            re.IGNORECASE,
        )
        self._spread = re.compile(rf"\W*(?:{spread})\W*", re.IGNORECASE)
        self._basis = re.compile(rf"[\s,]+(?:of\b[^/]*|\(?{words.pattern('bases')}\)?\.?)\Z", re.IGNORECASE)
        verbs = rf"(?:\s+{words.pattern('whole_table_verbs')})*"
        self._for_all = re.compile(
            rf"\b{words.pattern('whole_table')}{verbs}(?:\s+(?:in|as)\s+|:\s*)([^,;()]{{1,30}}?)(?=[,;()]|\.(?!\S)|\s+unless|\Z)",
            re.IGNORECASE,
        )
        of, stop = words.pattern("material_prepositions"), words.pattern("caption_stops")
        word = rf"(?!(?:{of}|{stop})\s)[^\s,.;:(\[]+(?:[.:](?=\S)\S+|(?<=\b[A-Z])\.)?\s?"
        participle = rf"\w{{3,}}[^\We]ed(?:\s+(?:{of}|{stop})\s|\s*(?:[,.;:(]|\Z))"  # "the films tested in …"
        noun_phrase = rf"{word}(?:(?!{participle})(?<=\s){word}){{0,8}}"
        clause = r"\w+ing\s+(?:an?|the)\s"  # "for running the model"
        self._subject = re.compile(
            rf"(?:{words.pattern('caption_openings')}\s+(?:of|for|on)\s+)?(?:the\s+)?(?P<property>{noun_phrase})"
            rf"(?:[(\[][^()\[\]]*[)\]]\s*)?(?:{of}\s+(?!{clause})(?:the\s+)?(?P<material>{noun_phrase}))?",
            re.IGNORECASE,
        )

    def header(self, text: str, scripts: Scripts) -> Header:
        if len(text) > _LONGEST_HEADER:
            return Header((0, 0))
        statistics = list(self._statistic.finditer(text))
        notation = [found.span() for found in statistics]
        blanked = _blanked(text, notation)
        unit, where = self._unit(blanked, scripts)
        if where:
            notation.append(where)
            blanked = _blanked(blanked, [where])
        name = _first_words(blanked, notation) if notation else (0, len(text.rstrip(":;, ")))
        phrase = phrase_of(text[slice(*name)])
        is_ambiguous = _has_outer_power(blanked, scripts) or bool(
            unit and not unit.unit and re.match(_TIMES, unit.text)
        )
        kind = "number" if _OPENS_WITH_NUMBER.match(text, *name) else self._kind(text, phrase, unit is not None)
        if phrase_of(text) in self.words.phrases["percentages"] and (word := _WORD.search(text)):
            name = word.span()
        if not unit and not set(phrase.split()[:1] + phrase.split()[-1:]).isdisjoint(self.words.phrases["percentages"]):
            unit = self.percent
        is_difference = "Δ" in text or "∆" in text or not self.words.phrases["differences"].isdisjoint(phrase.split())
        bracket = _bracket(statistics[-1]) if statistics else ""
        if kind == "spread":
            name, bracket = (0, len(text)), ""
        return Header(name, kind, unit, bracket, tuple(notation), is_ambiguous, is_difference or kind == "spread")

    def unit_cell(self, text: str, scripts: Scripts) -> ScaledUnit | None:
        """The unit in a row or column of units, where no spelling is in doubt."""
        inner = int(bool(_BRACKETED.fullmatch(text)))
        return self._unit_at(text, scripts, inner, len(text) - inner) if len(text) < _LONGEST_HEADER else None

    def caption(self, text: str, scripts: Scripts) -> Caption:
        """What a caption or a note says of the whole table."""
        text = text[:_LONGEST_CAPTION]
        subject = self._subject.match(text)
        name, material = (
            _trimmed(text, *subject.span(role)) if subject and subject[role] else None
            for role in ("property", "material")
        )
        if name and phrase_of(text[slice(*name)]) in self.words.phrases["caption_openings"]:
            name = None
        said = [*self._statistic.finditer(text), *self._in_brackets.finditer(text)]
        brackets = {_bracket(found) for found in said if "±" not in found[0]}
        bracket: Bracket = brackets.pop() if len(brackets) == 1 else "percent" if "percent" in brackets else ""
        for found in self._for_all.finditer(text):
            if (unit := self._unit_at(text, scripts, *found.span(1))) and unit.unit and unit.unit.dimension != "count":
                return Caption(name, material, unit, True, bracket)
        blanked = _blanked(text, [found.span() for found in said])
        units = {
            unit
            for unit, _ in self._bracketed_units(blanked, scripts)
            if (not unit.is_doubtful and len(unit.text) > 1) or unit.text == "%"
        }
        return Caption(name, material, units.pop() if len(units) == 1 else None, False, bracket)

    def _kind(self, text: str, phrase: str, has_unit: bool) -> Kind:
        phrases, words = self.words.phrases, phrase.split()
        if self._spread.fullmatch(text) or (phrase and self._spread.fullmatch(phrase)):
            return "spread"
        for key, kind in (("central_values", "central"), ("unit_headers", "units"), ("property_headers", "properties")):
            if phrase in phrases[key]:
                return kind  # type: ignore[return-value]
        if has_unit or not phrase:
            return "name"
        if phrase in phrases["labels"] or words[-1] in phrases["label_endings"]:
            return "label"
        openings, endings = {" ".join(words[:2])}, {words[-1], " ".join(words[-2:])}
        is_unitless = openings & phrases["unitless_openings"] or endings & phrases["unitless_endings"]
        return "unitless" if is_unitless or phrase in phrases["unitless"] else "name"

    def _unit(self, text: str, scripts: Scripts) -> tuple[ScaledUnit | None, Range | None]:
        """The first spelling of a unit that the rest of the header bears out, and its place."""
        for unit, (start, end), needs_cue in self._candidates(text, scripts):
            words = _WORD.findall(_blanked(text, [(start, end)]))
            is_cued = unit.unit is not None and self._is_cued(text[:start], words, unit)
            is_short = unit.is_doubtful or (len(unit.text) == 1 and unit.text.isascii() and unit.text.isalpha())
            if is_cued or not (needs_cue or is_short):
                return unit, (start, end)
            is_usual = not unit.is_doubtful or unit.text in self.words.lists["usual_units"] or text[start] == "["
            # A letter after "Group" or "Step" is its name, but "Sample (g)" is weighed.
            last, phrases = words[-1].lower() if words else "", self.words.phrases
            is_name = last in phrases["labels"] and (unit.is_doubtful or last not in phrases["thing_labels"])
            if is_usual and not needs_cue and not is_name:
                return unit, (start, end)
        return None, None

    def _is_cued(self, before: str, words: list[str], unit: ScaledUnit) -> bool:
        cues = self._cues.get(unit.unit and unit.unit.powers, set())
        is_symbol = len(words) == 1 and len(words[0]) <= 4 and not words[0][1:].isupper()
        return any(word in cues or word.lower() in cues for word in words) or (is_symbol and before[:1] in cues)

    def _candidates(self, text: str, scripts: Scripts) -> Iterator[tuple[ScaledUnit, Range, bool]]:
        """Each with its place, brackets included, and whether the name must be measured in it."""
        for unit, where in self._bracketed_units(text, scripts):
            is_plural = unit.text == "s" and text[where[0] - 1 : where[0]].isalpha()
            initials = "".join(word[0] for word in _WORD.findall(text, 0, where[0])).upper()
            # "Molecular weight (MW)" holds no megawatts.
            yield unit, where, is_plural or (len(unit.text) > 1 and initials.endswith(unit.text))
        bare = _blanked(text, [found.span() for found in _BRACKETED.finditer(text)]).rstrip(_TRIMMED)
        start = len(bare) - len(bare.lstrip(_TRIMMED))
        phrase = phrase_of(bare)
        places = [(found.span(), found.span(1), False) for found in _COMMA_PART.finditer(bare)]
        if (found := _PERCENT_OF.search(bare)) and not bare[: found.start()].rstrip()[-1:].isdigit():
            places.append((found.span(), (found.start(), found.start() + 1), False))
        is_unit = not _WORD_OF.match(bare, start) and self._unit_at(text, scripts, start, len(bare)) is not None
        if slash := _AFTER_SLASH.search(bare):
            # "T/K" is a temperature, but "N/mm" a unit and "Cost/h" a rate.
            is_symbol = len(bare[: slash.start()].strip()) <= 2 or any(style == "sub" for *_, style in scripts)
            places.append((slash.span(), slash.span(2), len(slash[1]) == 1 and (is_unit or not is_symbol)))
        if is_unit and not any(phrase in self.words.phrases[key] for key in _NOT_UNITS):
            is_element = _ELEMENT_SYMBOL.fullmatch(bare, start) and bare[start:] not in self.words.lists["usual_units"]
            places.append(((start, len(bare)), (start, len(bare)), len(phrase) == 1 or bool(is_element)))
        if found := _AFTER_IN.search(bare):
            places.append((found.span(), found.span(1), False))
        if found := _LAST_WORD.search(bare):
            places.append((found.span(), found.span(1), found[1].isascii() and found[1].isalnum()))
        if found := _PERCENT.search(bare):
            places.append((found.span(), _trimmed(bare, *found.span()), False))
        for where, spelled, needs_cue in places:
            if (own := self._unit_at(text, scripts, *spelled)) and own.unit and own.unit.dimension != "count":
                yield own, where, needs_cue

    def _bracketed_units(self, text: str, scripts: Scripts) -> Iterator[tuple[ScaledUnit, Range]]:
        for found in reversed(list(_BRACKETED.finditer(text))):
            start, end = found.start() + 1, found.end() - 1
            cuts = [part.start() for part in _COMMA_PART.finditer(text, start, end)]
            parts = zip([start, *cuts], [*cuts, end], strict=True) if cuts else ()
            for part in ((start, end), *parts):
                first, after = _trimmed(text, *part)
                unit = self._unit_at(text, scripts, first + 3 * text.startswith("in ", first), after)
                if unit and not (unit.unit and unit.unit.dimension == "count" and unit.scale == 1):
                    yield unit, found.span()
                    break

    def _unit_at(self, text: str, scripts: Scripts, start: int, end: int) -> ScaledUnit | None:
        basis = self._basis.search(text, start, end)
        for after in (end, basis.start()) if basis else (end,):
            own = [
                (max(a, start) - start, min(b, after) - start, style)
                for a, b, style in scripts
                if start < b and a < after
            ]
            if start < after and (unit := self._read_unit(text[start:after].replace("\n", " "), own)):
                if unit.unit and unit.scale != 1:  # The values will be scaled.
                    unit = unit._replace(text=_INNER_POWER.sub("", unit.text))
                return unit if unit.unit is None or unit.unit.dimension else None
        return None


def _bracket(found: re.Match[str]) -> Bracket:
    said = {name.removesuffix("_after") for name, words in found.groupdict().items() if words}
    return "deviation" if "deviation" in said else "interval" if "interval" in said else "percent"


def _has_outer_power(text: str, scripts: Scripts) -> bool:
    raised = (start for start, _, style in scripts if style == "sup" and text[start : start + 1].strip())
    return bool(_OUTER_POWER.search(text.lstrip())) or any(text[max(start - 2, 0) : start] == "10" for start in raised)


def _blanked(text: str, ranges: Iterable[Range]) -> str:
    for start, end in ranges:
        text = text[:start] + " " * (end - start) + text[end:]
    return text


def _trimmed(text: str, start: int, end: int) -> Range:
    part = text[start:end]
    start = end - len(part.lstrip(_TRIMMED))
    return start, start + len(part.strip(_TRIMMED))


def _first_words(text: str, notation: list[Range]) -> Range:
    """The first stretch with a word in it that the notation leaves."""
    edges = [0, *(edge for where in sorted(notation) for edge in where), len(text)]
    stretches = (_trimmed(text, *where) for where in zip(edges[::2], edges[1::2], strict=True) if where[0] < where[1])
    return next((where for where in stretches if _WORD.search(text, *where)), (0, 0))
