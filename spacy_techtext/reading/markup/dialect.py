"""A dialect: what each element of one family of markup means, as its tables in reading/data/dialects say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.selectors import Selector

BLOCK_LABELS = ("title", "heading", "paragraph", "item", "caption", "cell", "footnote", "formula", "code", "reference")
REFERENCE_FIELDS = ("surname", "given-names", "year", "title", "source", "doi", "pmid")
_LAYOUTS = (*BLOCK_LABELS, "inline", "division", "hidden", "label", "alternatives", "greek", "math", "tex", "break")
_PLACES = ("section", "float", "anchor", "postponed", "here")
_TABLE_PARTS = ("wrapper", "table", "head", "foot", "row", "cell", "header", "caption", "label", "note")

# The sections of a table that map a value to selectors: the Rule field that each sets, and the values allowed.
_FACETS: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "layout": ("layout", _LAYOUTS),
    "place": ("place", _PLACES),
    "styles": ("style", ("sup", "sub", "italic", "bold", "smallcaps", "code", "none")),
    "marks": ("mark", ("sentence", "formula", "link", "citation", "term", "definition", "abbreviation", "none")),
    "targets": ("target", ("figure", "table", "equation", "section", "footnote", "supplement", "other")),
    "fields": ("field", (*REFERENCE_FIELDS, "editors", "none")),
    "tables": ("table", (*_TABLE_PARTS, "none")),
    "levels": ("level", ("1", "2", "3", "4", "5", "6")),
    "joins": ("join", None),
    "texts": ("text", None),
}
_WORD_LISTS = ("void", "opaque", "flags", "prefer", "links")
KEYS = ("name", "extends", "signs", "content_signs", "open_vocabulary", "ends", "metadata", *_WORD_LISTS, *_FACETS)
_MAX_CACHED_RULES = 5_000


class Rule(NamedTuple):
    """All that a dialect says of one element; "" where it is silent."""

    layout: str = ""
    place: str = ""
    style: str = ""
    mark: str = ""
    target: str = ""
    field: str = ""
    table: str = ""
    level: str = ""
    join: str = ""
    text: str = ""


class _Setting(NamedTuple):
    selector: Selector
    field: str
    value: str


class MarkupDialect:
    def __init__(self, name: str, tables: Iterable[tuple[DataFile, Mapping[str, Any]]]) -> None:
        """Later tables overrule earlier ones."""
        self.name = name
        self.open_vocabulary = False
        self.vocabulary: set[str] = set()
        self.own_vocabulary: set[str] = set()  # Without what it inherits.
        self.ends: dict[str, set[str]] = defaultdict(set)
        self.metadata: dict[str, list[Selector]] = defaultdict(list)
        self._lists: dict[str, list[str]] = defaultdict(list)
        self._settings: dict[str, list[_Setting]] = defaultdict(list)
        self._rules: dict[tuple[str, str], tuple[Rule, list[_Setting]]] = {}
        for file, table in tables:
            self._add(file, table)
        self.prefer, self.links = self._lists["prefer"], self._lists["links"]
        self.void, self.opaque, self.flags = (set(self._lists[key]) for key in ("void", "opaque", "flags"))
        self.may_stand_alone = self.void.union(*self.ends.values())

    def rule(self, element: Element) -> Rule:
        names = (element.parent or element).name, element.name
        rule, conditional = self._rules.get(names) or self._resolve(*names)
        for selector, field, value in conditional:
            if selector.fits_attributes(element):
                rule = _with(rule, field, value)
        return rule

    def is_inline(self, element: Element) -> bool:
        rule = self.rule(element)
        return rule.layout in ("", "inline", "greek") and not rule.place

    def _resolve(self, parent_name: str, name: str) -> tuple[Rule, list[_Setting]]:
        candidates = self._settings.get(name, []) + self._settings["*"]
        fitting = [setting for setting in candidates if setting.selector.fits_names(parent_name, name)]
        rule, conditional = Rule(), []
        for setting in sorted(fitting, key=lambda setting: setting.selector.specificity):
            if setting.selector.tests_attributes:
                conditional.append(setting)
            else:
                rule = _with(rule, setting.field, setting.value)
        if len(self._rules) > _MAX_CACHED_RULES:
            self._rules.clear()
        self._rules[parent_name, name] = rule, conditional
        return rule, conditional

    def _add(self, file: DataFile, table: Mapping[str, Any]) -> None:
        is_own = table["name"] == self.name
        self.open_vocabulary = bool(table.get("open_vocabulary", self.open_vocabulary))
        for key in _WORD_LISTS:
            self._lists[key] += [word.lower() for word in file.words(table, key)]
        names = {word.lower() for key in ("void", "opaque") for word in file.words(table, key)}
        for name in (ends := _section(file, table, "ends")):
            for opener in name.lower().split():
                self.ends[opener].update(word.lower() for word in file.words(ends, name))
        for key in (metadata := _section(file, table, "metadata")):
            self.metadata[key][:0] = _selectors(file, metadata, key)
        for key in _FACETS:
            for setting in _settings(file, table, key):
                self._settings[setting.selector.own.name].append(setting)
                names |= {setting.selector.own.name, setting.selector.parent.name} - {"*"}
        self.vocabulary |= names
        if is_own:
            self.own_vocabulary |= names


def _with(rule: Rule, field: str, value: str) -> Rule:
    return rule._replace(**{field: "" if value in ("none", "here") else value})


def _section(file: DataFile, table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    section = table.get(key, {})
    if not isinstance(section, dict):
        raise file.error(key, f"{key} must be a section, written [{key}]")
    return section


def _settings(file: DataFile, table: Mapping[str, Any], key: str) -> Iterable[_Setting]:
    field, allowed = _FACETS[key]
    for value in (section := _section(file, table, key)):
        if allowed and value not in allowed:
            raise file.error(value, f"unknown key {value!r} in [{key}]; expected one of {', '.join(allowed)}")
        yield from (_Setting(selector, field, value) for selector in _selectors(file, section, value))


def _selectors(file: DataFile, section: Mapping[str, Any], key: str) -> list[Selector]:
    selectors = []
    for word in file.words(section, key):
        selector = Selector.parse(word)
        if selector is None:
            raise file.error(key, f"{word!r} is not of the form name, parent/name or name@attribute=value")
        selectors.append(selector)
    return selectors
