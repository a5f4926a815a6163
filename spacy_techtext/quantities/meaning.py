"""What the rest of a clause does to a quantity: it negates a limit, or makes a temperature a difference."""

import re

from spacy_techtext.quantities.characters import EDGES, GAP, SPACE, any_of
from spacy_techtext.quantities.model import ParsedQuantity
from spacy_techtext.quantities.text import NotationText, PrecedingWord
from spacy_techtext.quantities.vocabulary import NumberVocabulary

REACH = 90
_OPPOSITES = {">": "<=", "<": ">="}
_CLAUSE = re.compile(rf"[^;{EDGES}]*")


class NegationParser:
    """Turns the "more than" of "shall not be more than" into its opposite."""

    def __init__(self, vocabulary: NumberVocabulary) -> None:
        def words(key: str) -> str:
            return any_of(vocabulary.words(key), " ")

        link = any_of(vocabulary.words("limit_links") | vocabulary.words("limit_asides"), " ")
        word = rf"(?!{words('clause_openers')} )[\w-]+"
        preposition = rf"(?:{words('limit_prepositions')} )?"
        duration = f"{words('duration_prepositions')} "
        self._negation = re.compile(rf"(?:\b|(?=n['’]t))(?:{words('negations')}|{words('negated_subjects')})\b")
        # not be, must not deviate by
        self._of_verb = re.compile(
            rf"(?:\b|(?=n['’]t)){words('negations')} (?:{link} ){{0,4}}\Z"
            rf"|\b(?:{words('prohibitions')}|{words('denials')}) (?:{link} ){{0,3}}"
            rf"(?:{word} {preposition}|{words('lasting')} {duration})\Z"
            rf"|\b{words('prohibitions')} (?:{link} ){{0,3}}{word} {duration}\Z"
        )
        # do not heat the oil above
        self._with_object = re.compile(
            rf"\b{words('prohibitions')} (?:{word} {words('object_openers')}|{words('permitting')} {word}) "
            rf"(?:{word} ){{0,4}}(?:{duration})?\Z"
        )
        self._adverbial = re.compile(words("adverbial_limits"), re.IGNORECASE)
        # no gap shall be, none of the loads exceeded
        self._of_subject = re.compile(rf"\b{words('negated_subjects')} (?:{word} ){{0,6}}(?P<last>{word}) \Z")
        self._aside = re.compile(rf" , {words('limit_asides')} , ")
        self._alternative = re.compile(rf",?{SPACE}{words('alternatives')}{SPACE}(?:{link}{SPACE}){{0,2}}")
        self._links = vocabulary.words("limit_links")

    def apply(self, text: NotationText, reading: ParsedQuantity, start: int, is_verb: bool) -> None:
        """The comparator begins at `start`, and may be a verb such as "exceed"."""
        before = text[max(start - REACH, 0) : start].lower()
        if reading.comparator not in _OPPOSITES or not self._negation.search(before):
            return
        before = " ".join(before.replace(",", " , ").split()) + " "
        before = self._aside.sub(" ", before)
        subject = self._of_subject.search(before)
        if (
            self._of_verb.search(before)
            or (subject and (is_verb or subject["last"] in self._links))
            or ((is_verb or self._adverbial.match(text, start)) and self._with_object.search(before))
        ):
            reading.comparator, reading.is_negated = _OPPOSITES[reading.comparator], True

    def carry_over(self, text: NotationText, negated: ParsedQuantity, reading: ParsedQuantity) -> None:
        """Negate the second limit of "shall not be less than 5 mm or more than 8 mm" too."""
        if reading.comparator in _OPPOSITES and self._alternative.fullmatch(text, negated.end, reading.start):
            reading.comparator, reading.is_negated = _OPPOSITES[reading.comparator], True


class DifferenceParser:
    """Tells "warmed by 5 °C" and "2 °C colder" from a point on the scale."""

    def __init__(self, vocabulary: NumberVocabulary) -> None:
        verb, noun, by = (any_of(vocabulary.words(key), " ") for key in ("change_verbs", "change_nouns", "by"))
        filler, of = any_of(vocabulary.words("change_fillers"), " "), any_of(vocabulary.words("change_links"), " ")
        self._by, self._points = vocabulary.words("by"), vocabulary.words("point_prepositions")
        self._verb_then_by = re.compile(rf"\b{verb}(?:(?!{any_of(vocabulary.words('not_before_by'))}).)*\b{by} \Z")
        self._far_from_verb = re.compile(rf"[0-9] ?[%°]| {any_of(vocabulary.words('and'))} ")
        self._before = re.compile(
            rf"\b(?:{any_of(vocabulary.words('changed'), ' ')}|{noun}(?: {filler}(?: \S+){{1,4}}?)??(?: ?{of}){{1,4}})"
            r" ?\Z"
            rf"|(?:[δ∆]|\bdelta[ -]?|\bd(?=t\b))(?:[tθϑ]|temp)\S{{0,6}}(?: ?{of})? ?\Z"
        )
        zero = any_of(vocabulary.words("zero_points"))
        relative, compared = any_of(vocabulary.words("relatives")), any_of(vocabulary.words("after_comparative"))
        other_value = r" [0-9.]++(?! ?[°℃K])"  # at 4 °C less than 2 h
        self._after = re.compile(
            rf"{SPACE}(?:(?P<below>{any_of(vocabulary.words('below'))}{SPACE}{zero})"
            rf"|{any_of(vocabulary.words('differing'))}(?!{SPACE}(?:{zero}|{relative})\b)"
            rf"|{any_of(vocabulary.words('comparatives'))}(?={GAP}(?:[^\w\s]|\Z)|{SPACE}{compared}\b(?!{other_value}))"
            rf"|(?:{any_of(vocabulary.words('change_attributes'))}{SPACE})?(?P<noun>{noun}))\b"
        )
        self._within = vocabulary.words("within")

    def apply(self, text: NotationText, before: PrecedingWord, reading: ParsedQuantity) -> None:
        """Mark a temperature that is a difference. `before` is the word before its number."""
        first = reading.numbers[0]
        after = self._after.match(text, reading.end)
        if after and after["below"]:  # 5 °C below zero
            for number in reading.numbers:
                number.value = -abs(number.value)
            reading.end, reading.comparator = after.end(), "~" if reading.comparator == "~" else None
        elif first.start == first.end or (after and not (after["noun"] and before.lower in self._points)):
            reading.is_difference = True  # The first is a tolerance alone: ±2 °C.
        elif before.lower in self._within:
            reading.is_difference = reading.kind == "value"
        elif before.lower not in self._points or (reading.comparator and reading.start < before.start):
            clause = _CLAUSE.match(text.backwards, len(text) - reading.start, len(text) - reading.start + REACH)
            words = " ".join((clause[0][::-1] if clause else "").lower().split()) + " "
            is_by = words.rpartition(" ")[0].rpartition(" ")[2] in self._by
            change = (self._verb_then_by if is_by else self._before).search(words)
            # "The mass fell to 5% by 400 °C" says when.
            is_reached = change and is_by and first.value >= 100 and self._far_from_verb.search(change[0])
            reading.is_difference = bool(change) and not is_reached
