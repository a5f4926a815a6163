"""Name the roles of the phrases that the ranker has chosen, and add what follows from them by grammar alone.

That is a reagent's amount, a measurement's conditions, and the pairs that "respectively" makes.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from spacy_techtext.core.ranges import Range
from spacy_techtext.patterns.actions import ACTIVATOR, RANKER, Finding
from spacy_techtext.patterns.clauses import list_items
from spacy_techtext.patterns.frames import MEASUREMENT, PROCEDURE
from spacy_techtext.patterns.ranker import phrases as p
from spacy_techtext.patterns.ranker.network import STEP_ROLES
from spacy_techtext.patterns.state import MatchState

Choice = tuple[int, float]  # A phrase, or -1 for none, and the confidence.
_Filler = tuple[str, int, int, float]  # A role, its first and last phrase, and the confidence.
_NO_OPTIONS: Mapping[str, str] = {}


def _codes(words: str) -> frozenset[int]:
    return frozenset(map(p.code, words.split()))


_SETTING_DIMENSIONS = {
    "temperature": _codes("temperature"),
    "duration": _codes("time"),
    "speed": _codes("angular_speed acceleration frequency mass speed"),  # A centrifuge's "g" reads as grams.
}
_AMOUNTS = _codes("volume mass substance equivalents concentration density potency fraction")
_STATES = _codes("temperature time pressure acidity")  # These are conditions after any of _CONDITIONAL.
_CONDITIONAL = _codes("at after under within during for over above below")
_SOURCES = _codes("from for as")
_AT, _UNDER, _AFTER, _RESPECTIVELY, _UNITLESS = map(p.code, ["at", "under", "after", "respectively", "quantity"])
_ICE, _ON, _UP = map(p.code, ["ice", "on", "up"])
_PARTICIPLES = frozenset(map(p.tag_code, ["VBN", "VBD"]))
_JOINTS = (p.CONJUNCTION, p.COMMA)
_NEAR, _FAR = 5, 16  # In phrases.
_SEMICOLON = p.code(";")
_POSSESSORS = {p.code("its"): (p.tag_code("NN"), p.tag_code("NNP")), p.code("their"): (p.tag_code("NNS"),)}
_BY_GRAMMAR = 0.7  # The confidence of a filler that no network has scored.


class RoleWriter:
    """Adds the findings of one batch to its documents' states."""

    def __init__(self, phrases: p.Phrases, states: list[MatchState], offsets: list[int]) -> None:
        self.offsets = offsets
        self.pivots: dict[int, Range] = {}  # Of the phrases that have a frame, in their document's words.
        self._phrases = phrases
        self._states = states
        self._taken: set[int] = set()  # The quantities that belong to a procedure.
        # Indexing a memoryview gives a plain number, without the cost of converting a whole array.
        self._starts, self._ends, self._heads, self._full_starts, self._sentences, self._documents = (
            column.data for column in phrases[:6]
        )
        self._kinds, self._traits, self._roots = phrases.kinds.data, phrases.traits.data, phrases.roots.data
        self._labels, self._depths = phrases.labels.data, phrases.depths.data
        self._paired_sentences = set(phrases.sentences.compress(phrases.roots == _RESPECTIVELY).tolist())

    def phrase_at(self, word: int) -> int | None:
        phrase = bisect_right(self._starts, word) - 1
        return phrase if phrase >= 0 and word < self._ends[phrase] else None

    def add_procedures(self, steps: dict[int, float], links: Iterable[tuple[int, int, int, float, int]]) -> None:
        """`links` has the step, the filler, its place in STEP_ROLES, the confidence and the filler's governor."""
        fillers: dict[int, list[_Filler]] = {step: [] for step in steps}
        for step, phrase, number, confidence, governor in links:
            if phrase not in steps and (role := self._role(step, phrase, STEP_ROLES[number], governor)):
                fillers[step].append((role, phrase, phrase, confidence))
                if role in ("material", "medium"):
                    fillers[step] += [("amount", own, own, confidence) for own in self._amounts(phrase)]
        previous = None
        for step, confidence in steps.items():
            state, own = self._states[self._documents[step]], fillers[step]
            if self._kind_at(step, 1) == p.QUANTITY and self._labels[step + 1] in _AMOUNTS and own:
                own.append(("amount", step + 1, step + 1, own[0][3]))
            if step not in self.pivots:
                pivot = self._step_pivot(step)
                kinds = (c for c in state.words.concepts[pivot[1] - 1] if state.hierarchy.is_a(c, PROCEDURE))
                self._activate(step, pivot, next(kinds, PROCEDURE), confidence)
            if (
                previous is not None
                and self._sentences[previous] == self._sentences[step]
                and not self._shares(step, own)
            ):
                state.findings.append(Finding("shift", *self.pivots[step], "", RANKER, _NO_OPTIONS))
            self._link(step, {filler[1]: filler for filler in own}.values())
            self._taken.update(filler[1] for filler in own)
            previous = step

    def add_measurements(self, quantities: list[int], materials: list[Choice], properties: list[Choice]) -> None:
        chosen = dict(zip(quantities, zip(materials, properties, strict=True), strict=True))
        for sentence, group in groupby(quantities, self._sentences.__getitem__):
            own = list(group)
            values = [quantity for quantity in own if quantity not in self._taken or quantity in self.pivots]
            conditions = self._conditions(values) if values else {}
            used = {phrase for found in conditions.values() for phrase in found}
            values = [value for value in values if value not in used or value in self.pivots]
            paired = self._paired(values) if values and sentence in self._paired_sentences else {}
            for value in values:
                fillers = self._statistic(value) or self._with_possessor(self._measured(value, *chosen[value]))
                if value in paired:
                    fillers = [
                        paired[value],
                        *(
                            f
                            for f in fillers
                            if f[0] != paired[value][0] and not paired[value][1] <= f[1] <= paired[value][2]
                        ),
                    ]
                if value not in self.pivots:
                    if not fillers:
                        continue
                    confidence = max(filler[3] for filler in fillers)
                    self._activate(value, self._words(value, value), MEASUREMENT, confidence)
                    fillers.append(("quantity", value, value, 1.0))
                self._link(value, [*fillers, *(("condition", c, c, 1.0) for c in conditions.get(value, ()))])
                if value in paired:
                    state = self._states[self._documents[value]]
                    state.findings.append(Finding("pair", *self.pivots[value], "", RANKER, _NO_OPTIONS))

    def _activate(self, phrase: int, pivot: Range, kind: str, confidence: float) -> None:
        state = self._states[self._documents[phrase]]
        self.pivots[phrase] = start, end = pivot
        state.apply(Finding("frame", start, end, kind, RANKER, _NO_OPTIONS, None, confidence))
        state.apply(Finding("segment", start, end, ACTIVATOR, RANKER, _NO_OPTIONS))

    def _link(self, anchor: int, fillers: Iterable[_Filler]) -> None:
        findings, pivot = self._states[self._documents[anchor]].findings, self.pivots[anchor]
        for role, first, last, confidence in fillers:
            start, end = self._words(first, last)
            if (
                role == "material"
                and self._full_starts[min(last + 1, len(self._starts) - 1)] == self._starts[last]
                and self._kinds[anchor] == p.VERB
            ):
                end = self._words(last, min(last + 1, len(self._starts) - 1))[1]
            if role == "temperature" and self._phrases.openers[first] == _UP and end - start > 2:
                start += 2  # In "heated up to 90 °C", these words belong to the verb.
            findings.append(Finding("link", start, end, role, RANKER, _NO_OPTIONS, pivot, confidence))

    def _words(self, first: int, last: int) -> Range:
        offset = self.offsets[self._documents[first]]
        return self._full_starts[first] - offset, self._ends[last] - offset

    def _kind_at(self, phrase: int, distance: int) -> int | None:
        """The kind of a neighbour in the same sentence."""
        other = phrase + distance
        is_there = 0 <= other < len(self._kinds) and self._sentences[other] == self._sentences[phrase]
        return self._kinds[other] if is_there else None

    def _step_pivot(self, step: int) -> Range:
        """The head, with the words that hyphens bind to it: "air-dried"."""
        document = self._documents[step]
        forms, offset = self._states[document].words.forms, self.offsets[document]
        start = head = self._heads[step] - offset
        while start - 2 >= self._starts[step] - offset and forms[start - 1] == "-":
            start -= 2
        return start, head + 1

    def _role(self, step: int, phrase: int, role: str, governor: int) -> str | None:
        """A thing is a `material` as subject or object, and a `medium` after a preposition such as "in"."""
        is_quantity, label, traits = self._kinds[phrase] == p.QUANTITY, self._labels[phrase], self._traits[phrase]
        if role in _SETTING_DIMENSIONS:
            return role if not is_quantity or label in _SETTING_DIMENSIONS[role] or label == _UNITLESS else None
        if is_quantity:
            return "amount" if label in _AMOUNTS else None
        if self._roots[phrase] == _ICE and governor == phrase - 1 and self._roots[governor] == _ON:
            return "temperature"
        if not step < governor < phrase:
            return "material"
        if traits & p.CIRCUMSTANCE:
            return None
        if traits & p.INSTRUMENT or (role == "instrument" and not traits & p.VESSEL):
            return "instrument"
        return "material" if self._roots[governor] in _SOURCES else "medium"

    def _amounts(self, reagent: int) -> Iterator[int]:
        """Those of "5 ml of 10 mM Tris" and of "urea (2.4 g, 40 mmol)"."""
        for distance in range(-1, -_NEAR, -1):
            kind, phrase = self._kind_at(reagent, distance), reagent + distance
            if kind == p.QUANTITY and self._labels[phrase] in _AMOUNTS:
                yield phrase
            elif kind is None or not self._traits[phrase] & p.OF:
                break
        if self._kind_at(reagent, 1) == p.OPENING:
            for distance in range(2, 2 + _NEAR):
                kind, phrase = self._kind_at(reagent, distance), reagent + distance
                if kind in (None, p.CLOSING):
                    break
                if kind == p.QUANTITY and self._labels[phrase] in _AMOUNTS:
                    yield phrase

    def _shares(self, step: int, fillers: list[_Filler]) -> bool:
        """Whether it is a further verb of the same subject, as in "washed and then dried"."""
        if self._phrases.tags[step] not in _PARTICIPLES or any(filler[0] == "material" for filler in fillers):
            return False
        return next((kind for back in (-1, -2, -3) if (kind := self._kind_at(step, back)) != p.ADVERB), None) in _JOINTS

    def _measured(self, value: int, material: Choice, prop: Choice) -> list[_Filler]:
        """A phrase is not both. One that names a property is none of the materials."""
        # "This study" is not measured, though the "groups" of "two groups" are counted.
        if material[0] >= 0 and self._traits[material[0]] & p.CIRCUMSTANCE and not 0 < material[0] - value <= 2:
            material = -1, 0
        if material[0] >= 0 and self._traits[material[0]] & p.PROPERTY and prop[0] in (-1, material[0]):
            material, prop = (-1, 0), (material[0], max(material[1], prop[1]))
        elif material[0] == prop[0]:
            material, prop = (material, (-1, 0)) if material[1] >= prop[1] else ((-1, 0), prop)
        return [(role, at, at, own) for role, (at, own) in (("material", material), ("property", prop)) if at >= 0]

    def _statistic(self, value: int) -> list[_Filler]:
        """The number of "p < 0.05" belongs to a test, and to no thing that the sentence names."""
        back = -2 if self._kind_at(value, -1) == p.OTHER else -1
        if self._labels[value] != _UNITLESS or self._kind_at(value, back) is None:
            return []
        name, document = value + back, self._documents[value]
        concepts = self._states[document].words.concepts[self._heads[name] - self.offsets[document]]
        return [("property", name, name, _BY_GRAMMAR)] if "statistic" in concepts else []

    def _with_possessor(self, fillers: list[_Filler]) -> list[_Filler]:
        """A sentence that opens with "Its thickness" measures the subject of the one before."""
        if len(fillers) != 1 or fillers[0][0] != "property":
            return fillers
        first = fillers[0][1]
        tags = _POSSESSORS.get(self._phrases.openers[first])
        if not tags or not first or self._kind_at(first, -1) is not None:
            return fillers
        subject = bisect_left(self._sentences, self._sentences[first - 1])
        is_owner = self._documents[subject] == self._documents[first] and self._phrases.tags[subject] in tags
        if not is_owner or self._traits[subject] & p.PROPERTY:
            return fillers
        return [*fillers, ("material", subject, subject, _BY_GRAMMAR)]

    def _conditions(self, quantities: list[int]) -> dict[int, list[int]]:
        """The conditions of one sentence's values: "5 S/m at 25 °C", "at room temperature, it was 5 S/m"."""
        values = [quantity for quantity in quantities if not self._is_condition(quantity)]
        found: dict[int, list[int]] = {}
        for value in values:
            conditions = list(self._conditions_beside(value, 1)) or list(self._conditions_beside(value, -1))
            if conditions:
                found[value] = conditions
        return found

    def _conditions_beside(self, value: int, direction: int) -> Iterator[int]:
        """Those after it end at a verb or another value. Those before it reach over its own verb."""
        kinds, verbs, depth = self._kinds, 0, self._depths[value]
        for distance in range(direction, direction * _FAR, direction):
            kind, phrase = self._kind_at(value, distance), value + distance
            if kind is None or self._depths[phrase] < depth or (kind == p.OTHER and self._roots[phrase] == _SEMICOLON):
                return
            if self._depths[phrase] > depth or kinds[phrase] > p.QUANTITY:
                continue
            verbs += kind == p.VERB
            if kind in (p.QUANTITY, p.NOUN, p.VERB) and self._is_condition(phrase):
                if self._labels[phrase] != self._labels[value]:
                    if direction < 0 and self._follows_value(phrase):
                        return
                    yield phrase
            elif verbs > (direction < 0) or (
                direction > 0 and (kind == p.QUANTITY or (kind in _JOINTS and not self._is_condition(phrase + 1)))
            ):
                return

    def _follows_value(self, condition: int) -> bool:
        return self._kind_at(condition, -2) == p.QUANTITY and not self._is_condition(condition - 2)

    def _is_condition(self, phrase: int) -> bool:
        if phrase >= len(self._kinds):
            return False
        kind, label, traits = self._kinds[phrase], self._labels[phrase], self._traits[phrase]
        # The first part of "room temperature" is a phrase of its own.
        back = -2 if self._full_starts[phrase] < self._starts[phrase] else -1
        before = self._kind_at(phrase, back)
        if before in _JOINTS and kind == p.QUANTITY and label in _STATES and self._kind_at(phrase, -3) == p.PREPOSITION:
            # "at 25 °C and 1 bar"
            return (
                self._kinds[phrase - 2] == p.QUANTITY
                and self._labels[phrase - 2] != label
                and self._roots[phrase - 3] == _AT
            )
        if before != p.PREPOSITION or (marker := self._roots[phrase + back]) not in _CONDITIONAL:
            return False
        if kind == p.QUANTITY:
            return label in _STATES or (marker == _AT and label != _UNITLESS)
        if kind == p.VERB:  # "after annealing", but not "after annealing the film"
            return marker == _AFTER and self._kind_at(phrase, 1) not in (p.NOUN, p.PRONOUN, p.QUANTITY)
        if kind != p.NOUN or (self._kind_at(phrase, 1) == p.PREPOSITION and self._traits[phrase + 1] & p.OF):
            return False
        is_ambient = traits & p.SETTING or self._roots[phrase] in _STATES
        return marker == _UNDER or bool(is_ambient if marker == _AT else marker == _AFTER and traits & p.NOMINALIZED)

    def _paired(self, values: list[int]) -> dict[int, _Filler]:
        """Before "respectively", the last run of like values takes the nearest list of as many nouns."""
        last = values[-1]
        ahead = (last + distance for distance in range(1, _FAR) if self._kind_at(last, distance) is not None)
        if (end := next((phrase for phrase in ahead if self._roots[phrase] == _RESPECTIVELY), None)) is None:
            return {}
        values = [value for value in values if self._depths[value] == self._depths[end]]
        if not values:
            return {}
        forms = self._states[self._documents[end]].words.forms
        size = len(list_items(forms, *self._words(values[-1], values[-1])))
        if size > 1:
            values = values[-1:]
        else:
            values = [value for value in values if self._labels[value] == self._labels[values[-1]]]
        for members in self._noun_lists(end):
            if len(members) == max(size, len(values)) > 1:
                role = "property" if all(self._traits[member] & p.PROPERTY for member in members) else "material"
                if size > 1:
                    return {values[0]: (role, members[0], members[-1], _BY_GRAMMAR)}
                return {value: (role, m, m, _BY_GRAMMAR) for value, m in zip(values, members, strict=True)}
        return {}

    def _noun_lists(self, end: int) -> Iterator[list[int]]:
        """The coordinated noun phrases of a sentence, from this phrase backwards."""
        members: list[int] = []
        is_joined = has_conjunction = False
        for distance in range(-1, -4 * _FAR, -1):
            kind, phrase = self._kind_at(end, distance), end + distance
            if kind is not None and self._depths[phrase] > self._depths[end]:
                continue
            if kind in _JOINTS and members:
                is_joined, has_conjunction = True, has_conjunction or kind == p.CONJUNCTION
            elif kind in (p.NOUN, p.ADJECTIVE) and (is_joined or not members):
                members.append(phrase)
                is_joined = False
            elif not (members and self._starts[phrase] >= self._full_starts[members[-1]]):
                if has_conjunction:
                    yield members[::-1]
                members, is_joined, has_conjunction = [phrase] if kind == p.NOUN else [], False, False
            if kind is None:
                return
