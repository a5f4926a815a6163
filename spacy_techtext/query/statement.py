"""A question as one SQL statement. Whatever the user wrote is a parameter of it, and never part of its text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from spacy_techtext.core.errors import InputError
from spacy_techtext.quantities.quantity import Quantity, parse_quantity, parse_unit
from spacy_techtext.query.units import UnitScale, intervals_of, scale_in
from spacy_techtext.query.wordpatterns import phrase_pattern, quick_pattern, word_patterns

STANCES = ("supports", "contradicts", "mentions")
VIEWS = {
    "measurements": "measurements",
    "frames": "frame_rows",
    "claims": "claim_rows",
    "citations": "citation_rows",
    "sentences": "sentence_rows",
}
_OF_DOCUMENT = {"document": "r.doc_id", "doi": "r.doi", "year": "d.year", "section": "r.section"}
_GROUP_KEYS = {
    "measurements": {"material": "r.material_norm", "property": "r.property_norm", "frame": "r.frame"},
    "frames": {"material": "lower(r.material)", "frame": "r.frame"},
    "claims": {"stance": "r.stance"},
    "citations": {"stance": "r.stance"},
    "sentences": {},
}
_DOI_PREFIX = re.compile(r"\s*(?:https?://(?:dx\.)?doi\.org/|doi:|pmid:?)\s*", re.IGNORECASE)
_DOI_OR_PMID = re.compile(r"10\.\d+(?:\.\d+)*/\S+|\d+")
_PLAIN_DIMENSIONS = "('count', 'factor')"


@dataclass(frozen=True)
class Question:
    """The filters of `find`, in the order in which they are tried to explain an empty result."""

    cites: str | None = None
    about: str | None = None
    stance: str | None = None
    frame: str | None = None
    property: str | None = None
    material: str | None = None
    term: str | None = None
    words: str | None = None
    section: str | None = None
    unit: str | None = None
    quantity: str | None = None
    min_confidence: float | None = None

    def given(self) -> dict[str, Any]:
        return {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}

    def as_options(self) -> str:
        return " ".join(f"--{name.replace('_', '-')} {_quoted(value)}" for name, value in self.given().items())

    def default_rows(self, group_by: Sequence[str]) -> str:
        """What the filters are most likely asking for."""
        given = self.given().keys()
        if "cites" in given or self.stance == "mentions":
            return "citations"
        if given & {"about", "stance"} or "stance" in group_by:
            return "claims"
        if given & {"quantity", "property", "unit"} or self.frame == "measurement" or "property" in group_by:
            return "measurements"
        if "frame" in given:
            return "frames"
        is_about_text = given & {"term", "words"} and not given & {"material", "min_confidence"}
        return "sentences" if is_about_text and _OF_DOCUMENT.keys() >= set(group_by) else "measurements"


class Statement:
    """The rows of one kind that pass a question's filters, under the name `r`.

    A filter that is not about this kind of row asks for a row of its own kind in the same sentence.
    """

    def __init__(self, question: Question, rows: str) -> None:
        if rows not in VIEWS:
            raise InputError(f"--rows: choose from {', '.join(VIEWS)}, not {rows!r}")
        if question.stance not in (None, *STANCES):
            raise InputError(f"--stance: choose from {', '.join(STANCES)}, not {question.stance!r}")
        if question.min_confidence is not None and not 0 <= question.min_confidence <= 1:
            raise InputError(f"--min-confidence takes a number from 0 to 1, not {question.min_confidence}")
        self.question, self.rows = question, rows
        self._parameters: dict[str, Any] = {}
        self.scale = None if question.unit is None else scale_in(_parsed("--unit", parse_unit, question.unit))
        self.asked_scale = self.scale
        self.has_joins = rows != "measurements"
        self.source = f"{VIEWS[rows]} r"
        self.where = " AND ".join(f"({condition})" for condition in self._conditions()) or "true"

    def parameter(self, value: Any) -> str:
        self._parameters[name := f"p{len(self._parameters)}"] = value
        return f"${name}"

    def bound(self, sql: str, limit: int | None = None) -> tuple[str, dict[str, Any]]:
        """The text with just the parameters that it uses."""
        if limit is not None:
            sql += f" LIMIT {self.parameter(limit)}"
        return sql, {name: self._parameters[name] for name in re.findall(r"\$(p\d+)", sql)}

    def columns(self) -> str:
        """With a unit, a measurement's numbers are in it. `text` and the SI columns stay."""
        if self.rows != "measurements" or not (self.scale and self.scale.si_unit):
            return "r.*"
        unit, text = self.parameter(self.scale.unit), self.parameter(self.scale.unit_text)
        converted = [
            f"CASE WHEN r.unit = {unit} THEN r.{name} ELSE printf('%.12g', {value})::DOUBLE END AS {name}"
            for name in ("value", "low", "high", "uncertainty")
            for value in [self.in_unit(f"r.si_{name}", self.scale, is_difference=name == "uncertainty")]
        ]
        return f"r.* REPLACE ({', '.join(converted)}, {unit} AS unit, {text} AS unit_text)"

    def in_unit(self, si_value: str, scale: UnitScale, *, is_difference: bool = False) -> str:
        zero = "0" if is_difference else f"if(r.is_difference, 0, {self.parameter(scale.zero)})"
        return f"({si_value} - {zero}) / {self.parameter(scale.factor)}"

    def order(self) -> str:
        by_stance = f"list_position({list(STANCES)}, r.stance), " if self.rows in ("claims", "citations") else ""
        return f"{by_stance}r.doc_id, r.start_char"

    def group_keys(self, names: Sequence[str]) -> dict[str, str]:
        known = _GROUP_KEYS[self.rows] | _OF_DOCUMENT
        if unknown := [name for name in names if name not in known]:
            raise InputError(f"--group-by: {self.rows} have no {unknown[0]!r}; choose from {', '.join(known)}")
        return {name: known[name] for name in names}

    def same_scale(self, row: str, scale: UnitScale) -> str:
        """Whether a measurement can be put on this scale. The dimension tells energy from torque."""
        if scale.si_unit:
            dimension, si_unit = map(self.parameter, (scale.dimension, scale.si_unit))
            tests = f"{row}.dimension = {dimension} AND {row}.si_unit = {si_unit}"
            if foreign := scale.foreign_units():
                tests += f" AND NOT {self._matches(f'{row}.unit', foreign)}"
            return tests
        if scale.unit:
            return f"{row}.unit = {self.parameter(scale.unit)}"
        if scale.unit_text:
            return f"{row}.unit IS NULL AND {row}.unit_text = {self.parameter(scale.unit_text)}"
        return f"({row}.si_unit IS NULL OR {row}.dimension IN {_PLAIN_DIMENSIONS})"

    def _conditions(self) -> list[str]:
        question, rows = self.question, self.rows
        conditions = self._of_kind("measurements", self._measurement("r" if rows == "measurements" else "o"))
        conditions += self._of_kind("citations", self._citation("r" if rows == "citations" else "o"))
        conditions += self._of_kind("claims", self._claim("r" if rows == "claims" else "o"))
        if question.frame is not None:
            kind = rows if rows == "measurements" else "frames"
            conditions += self._of_kind(
                kind, [f"{'r' if rows == kind else 'o'}.frame = {self.parameter(question.frame)}"]
            )
        if question.material is not None and rows == "frames":
            conditions.append(self._matches("r.material", phrase_pattern(question.material)))
        if question.min_confidence is not None:
            if rows == "sentences":
                raise InputError("--min-confidence: sentences have no confidence")
            conditions.append(f"r.confidence >= {self.parameter(question.min_confidence)}")
        if question.section is not None:
            conditions.append(self._matches("r.section", phrase_pattern(question.section, is_prefix=True)))
        if question.words is not None:
            conditions += [self._matches("r.sentence_text", pattern) for pattern in word_patterns(question.words)]
        if question.term is not None:
            conditions.append(self._term(question.term))
        return conditions

    def _of_kind(self, kind: str, conditions: list[str]) -> list[str]:
        if kind == self.rows or not conditions:
            return conditions
        self.has_joins, near = True, "o.sentence = r.sentence"
        if {kind, self.rows} == {"claims", "measurements"}:  # A claim's grounds may stand in other sentences.
            claim, measurement = "or" if kind == "claims" else "ro"
            near = f"({near} OR list_contains({claim}.ground_ids, {measurement}.frame_id))"
        tests = " AND ".join(f"({condition})" for condition in conditions)
        return [f"EXISTS (FROM {VIEWS[kind]} o WHERE o.doc_id = r.doc_id AND {near} AND {tests})"]

    def _measurement(self, row: str) -> list[str]:
        question, conditions = self.question, []
        if self.scale:
            conditions.append(self.same_scale(row, self.scale))
        if question.quantity is not None:
            conditions += self._quantity(row, question.quantity)
        if question.property is not None:
            # A number with no unit, or a measurement's condition, is hardly the property that its sentence names.
            has_unit = "true" if conditions else f"coalesce({row}.unit, {row}.unit_text) IS NOT NULL"
            may_be = f"{has_unit} AND {row}.role IS DISTINCT FROM 'condition'"
            conditions.append(self._phrase(row, "property", question.property, may_be))
        if question.material is not None and self.rows != "frames":
            conditions.append(self._phrase(row, "material", question.material, "true"))
        return conditions

    def _quantity(self, row: str, text: str) -> list[str]:
        quantity = _parsed("--quantity", parse_quantity, text)
        if quantity.kind == "ratio":
            raise InputError(f"--quantity: {text!r} is a ratio; give a value, a bound or a range")
        has_unit = bool(quantity.unit or quantity.unit_text)
        scale = self.scale if self.scale and not has_unit else scale_in(quantity)
        if self.scale and (scale.dimension, scale.si_unit) != (self.scale.dimension, self.scale.si_unit):
            raise InputError(f"--unit: {self.question.unit!r} is a unit of {self.scale.dimension}, but {text!r} is not")
        self.asked_scale = self.scale or (scale if has_unit else None)
        value, low, high = (f"{row}.{'si_' * bool(scale.si_unit)}{name}" for name in ("value", "low", "high"))
        if scale.zero:  # A rise of 10 °C is stored as 10 K, and is compared as written.
            shift = f"if({row}.is_difference, {self.parameter(scale.zero)}, 0)"
            value, low, high = (f"({number} + {shift})" for number in (value, low, high))
        overlaps = []
        for interval in intervals_of(quantity, scale):
            first, last, closed_first, closed_last = map(self.parameter, interval)
            # A lone bound must itself lie in the interval: "p < 0.05" is no answer to "< 0.001".
            overlaps += [
                f"{value} BETWEEN {first} AND {last}",
                f"({high} >= {first} AND coalesce({low} <= {last}, {high} <= {closed_last}))",
                f"({high} IS NULL AND {low} BETWEEN {closed_first} AND {last})",
            ]
        return [*([] if scale is self.scale else [self.same_scale(row, scale)]), " OR ".join(overlaps)]

    def _phrase(self, row: str, role: str, text: str, may_be: str) -> str:
        """The role's words, its normal form or its id. Where no frame fills the role, the sentence stands in."""
        pattern = phrase_pattern(text)
        tests = [
            self._matches(f"{row}.{role}", pattern),
            self._matches(f"{row}.{role}_norm", pattern),
            f"lower({row}.{role}_id) = {self.parameter(text.strip().lower())}",
            f"({row}.{role} IS NULL AND {may_be} AND {self._matches(f'{row}.sentence_text', pattern)})",
        ]
        return " OR ".join(tests)

    def _citation(self, row: str) -> list[str]:
        question, conditions = self.question, []
        if question.cites is not None:
            key = _DOI_PREFIX.sub("", question.cites, count=1).strip().lower()
            if not _DOI_OR_PMID.fullmatch(key):
                raise InputError(
                    f"--cites takes a DOI such as 10.5555/invented.0002, or a PMID, not {question.cites!r}"
                )
            conditions.append(f"lower({row}.cited_{'pmid' if key.isdecimal() else 'doi'}) = {self.parameter(key)}")
        if question.stance is not None and self._is_stance_on_works():
            conditions.append(f"{row}.stance = {self.parameter(question.stance)}")
        return conditions

    def _claim(self, row: str) -> list[str]:
        question, conditions = self.question, []
        if question.about is not None:
            said = f"coalesce({row}.content, {row}.sentence_text)"
            conditions += [self._matches(said, pattern) for pattern in word_patterns(question.about)]
        if question.stance is not None and not self._is_stance_on_works():
            conditions.append(f"{row}.stance = {self.parameter(question.stance)}")
        return conditions

    def _is_stance_on_works(self) -> bool:
        return self.rows == "citations" or self.question.cites is not None or self.question.stance == "mentions"

    def _term(self, text: str) -> str:
        """Each term carries the names and ids of all that is above it. A synonym counts through the id that it had."""
        name, self.has_joins = self.parameter(" ".join(text.lower().split())), True
        terms = "spans t WHERE t.layer = 'terms'"
        is_named = f"{name} IN (lower(t.id), lower(t.text), lower(t.entry.form), lower(t.label))"
        ids = f"(SELECT list(DISTINCT lower(t.id)) FROM {terms} AND t.id IS NOT NULL AND lower(t.entry.form) = {name})"
        above = (
            "list_concat(t.entry.concepts, list_transform(t.entry.lineage, lambda name: lower(name)), [lower(t.id)])"
        )
        found = f"SELECT * FROM {terms} AND ({is_named} OR list_has_any({above}, list_append({ids}, {name})))"
        near = "o.sentence = r.sentence"
        if self.rows == "measurements":  # A cell's headers, or a material, may stand in other sentences.
            near += "".join(
                f" OR o.start_char BETWEEN r.{role}_start AND r.{role}_end - 1" for role in ("material", "property")
            )
        return f"EXISTS (FROM ({found}) o WHERE o.doc_id = r.doc_id AND ({near}))"

    def _matches(self, column: str, pattern: str) -> str:
        patterns = [quick_pattern(pattern), pattern] if column.endswith("sentence_text") else [pattern]
        return " AND ".join(f"regexp_matches({column}, {self.parameter(own)})" for own in patterns)


def _quoted(value: object) -> str:
    return str(value) if re.fullmatch(r"[\w./:]+", str(value)) else f'"{value}"'


def _parsed(option: str, parse: Callable[[str], Quantity], text: str) -> Quantity:
    try:
        return parse(text)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
