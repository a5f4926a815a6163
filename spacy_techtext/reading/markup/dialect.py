"""A dialect: what each element of one family of markup means, as its tables in reading/data/dialects say."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.reading.markup.element import Element, ElementRule
from spacy_techtext.reading.markup.selectors import Selector, passed_tests

BLOCK_LABELS = ("title", "heading", "paragraph", "item", "caption", "cell", "footnote", "formula", "code", "reference")
REFERENCE_FIELDS = ("surname", "given-names", "year", "title", "source", "doi", "pmid")
_LAYOUTS = (*BLOCK_LABELS, "inline", "division", "hidden", "label", "alternatives", "greek", "math", "tex", "break")
_TABLE_PARTS = ("wrapper", "table", "head", "foot", "row", "cell", "header", "caption", "label", "note")
_PAGE_PARTS = (
    "main",
    "article",
    "byline",
    "abstract",
    "bibliography",
    "furniture",
    "likely-furniture",
    "label",
    "none",
)

# The sections of a table that map a value to selectors: the ElementRule field that each sets, and the values allowed.
_FACETS: dict[str, tuple[str, tuple[str, ...] | None]] = {
    "layout": ("layout", _LAYOUTS),
    "place": ("place", ("section", "float", "anchor", "postponed", "here")),
    "visibility": ("visibility", ("collapsed", "shown")),
    "page": ("page", _PAGE_PARTS),
    "styles": ("style", ("sup", "sub", "italic", "bold", "smallcaps", "code", "none")),
    "marks": (
        "mark",
        (
            "sentence",
            "formula",
            "link",
            "citation",
            "term",
            "definition",
            "abbreviation",
            "step",
            "affiliation",
            "none",
        ),
    ),
    "literals": ("literal", ("code", "path", "option", "key", "ui", "none")),
    "admonitions": ("admonition", ("note", "caution", "warning", "danger", "none")),
    "pointers": ("pointer", ("title", "content", "none")),
    "targets": ("target", ("figure", "table", "equation", "section", "footnote", "supplement", "other")),
    "fields": ("field", (*REFERENCE_FIELDS, "editors", "none")),
    "tables": ("table", (*_TABLE_PARTS, "none")),
    "levels": ("level", ("1", "2", "3", "4", "5", "6")),
    "joins": ("join", None),
    "separators": ("separator", None),
    "texts": ("text", None),
    "prefixes": ("prefix", None),
    "suffixes": ("suffix", None),
    "headings": ("heading", None),
}
_WORD_LISTS = ("void", "opaque", "flags", "prefer", "links", "keys", "properties", "service_links", "site_headings")
_SWITCHES = ("open_vocabulary", "short_references", "specialization")
KEYS = ("name", "extends", "signs", "content_signs", "ends", "metadata", *_SWITCHES, *_WORD_LISTS, *_FACETS)
_MAX_CACHED_RULES = 5_000


class _RuleSetting(NamedTuple):
    rank: tuple[tuple[bool, ...], int]  # The more specific selector wins, and then the later one.
    selector: Selector
    field: str
    value: str


class _ResolvedRule(NamedTuple):
    """What the names of an element and its parent decide, and the settings that depend on more."""

    rule: ElementRule
    by_attribute: dict[str, dict[str, list[_RuleSetting]]]  # By an attribute of its own, and the test of that.
    by_ancestors: list[_RuleSetting]


class MarkupDialect:
    def __init__(self, name: str, tables: Iterable[tuple[DataFile, Mapping[str, Any]]]) -> None:
        """Later tables overrule earlier ones."""
        self.name = name
        self.lineage: set[str] = set()  # Its name, and those of the dialects that it extends.
        self.vocabulary: set[str] = set()
        self.own_vocabulary: set[str] = set()  # Without what it inherits.
        self.ends: dict[str, set[str]] = defaultdict(set)
        self.metadata: dict[str, list[Selector]] = defaultdict(list)
        self._switches = dict.fromkeys(_SWITCHES, False)
        self._lists: dict[str, list[str]] = defaultdict(list)
        self._settings: dict[str, list[_RuleSetting]] = defaultdict(list)
        self._setting_count = 0
        self._rules: dict[tuple[str, str], _ResolvedRule] = {}
        for file, table in tables:
            self._add(file, table)
        self.open_vocabulary, self.short_references, self.specialization = self._switches.values()
        self.prefer, self.links, self.keys = (self._lists[key] for key in ("prefer", "links", "keys"))
        self.void, self.opaque, self.flags, self.properties, self.service_links, self.site_headings = (
            set(self._lists[key]) for key in ("void", "opaque", "flags", "properties", "service_links", "site_headings")
        )
        self.may_stand_alone = self.void.union(*self.ends.values())

    def rule(self, element: Element) -> ElementRule:
        if element.rule is None:
            names = (element.parent or element).name, element.name
            rule, by_attribute, conditional = self._rules.get(names) or self._resolve(*names)
            if by_attribute and element.has_attributes:
                for attribute, written in element.attributes.items():
                    if (tests := by_attribute.get(attribute)) and (passed := tests.keys() & passed_tests(written)):
                        conditional = conditional + [setting for test in passed for setting in tests[test]]
            if conditional:
                rule = _with(rule, (setting for setting in conditional if setting.selector.fits(element)))
            element.rule = rule
        return element.rule

    def overrule(self, element: Element, **fields: str) -> None:
        """Change what the tables say of this one element."""
        element.rule = self.rule(element)._replace(**fields)

    def is_inline(self, element: Element) -> bool:
        rule = self.rule(element)
        return rule.layout in ("", "inline", "greek") and not rule.place

    def _resolve(self, parent_name: str, name: str) -> _ResolvedRule:
        plain, by_ancestors = list[_RuleSetting](), list[_RuleSetting]()
        by_attribute: dict[str, dict[str, list[_RuleSetting]]] = {}
        for setting in self._settings.get(name, []) + self._settings["*"]:
            selector = setting.selector
            if selector.parent_name not in (parent_name, "*"):
                continue
            if selector.own.attribute:
                by_attribute.setdefault(selector.own.attribute, {}).setdefault(selector.own.test, []).append(setting)
            else:
                (by_ancestors if selector.is_conditional else plain).append(setting)
        if len(self._rules) > _MAX_CACHED_RULES:
            self._rules.clear()
        resolved = self._rules[parent_name, name] = _ResolvedRule(
            _with(ElementRule(), plain), by_attribute, by_ancestors
        )
        return resolved

    def _add(self, file: DataFile, table: Mapping[str, Any]) -> None:
        self.lineage.add(table["name"])
        self._switches.update((key, bool(table[key])) for key in _SWITCHES if key in table)
        for key in _WORD_LISTS:
            self._lists[key] += [word.lower() for word in file.words(table, key)]
        names = {word.lower() for key in ("void", "opaque") for word in file.words(table, key)}
        for name in (ends := _section(file, table, "ends")):
            for opener in name.lower().split():
                self.ends[opener].update(word.lower() for word in file.words(ends, name))
        for key in (metadata := _section(file, table, "metadata")):
            self.metadata[key][:0] = _selectors(file, metadata, key)
        for key in _FACETS:
            for selector, field, value in _settings(file, table, key):
                self._setting_count += 1
                rank = selector.specificity, self._setting_count
                self._settings[selector.own.name].append(_RuleSetting(rank, selector, field, value))
                names |= {selector.own.name, selector.parent_name} - {"*"}
        self.vocabulary |= names
        if table["name"] == self.name:
            self.own_vocabulary |= names


def _with(rule: ElementRule, settings: Iterable[_RuleSetting]) -> ElementRule:
    fields = {field: "" if value in ("none", "here", "shown") else value for _, _, field, value in sorted(settings)}
    return rule._replace(**fields) if fields else rule


def _section(file: DataFile, table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    section = table.get(key, {})
    if not isinstance(section, dict):
        raise file.error(key, f"{key} must be a section, written [{key}]")
    return section


def _settings(file: DataFile, table: Mapping[str, Any], key: str) -> Iterable[tuple[Selector, str, str]]:
    field, allowed = _FACETS[key]
    for value in (section := _section(file, table, key)):
        if allowed and value not in allowed:
            raise file.error(value, f"unknown key {value!r} in [{key}]; expected one of {', '.join(allowed)}")
        yield from ((selector, field, value) for selector in _selectors(file, section, value))


def _selectors(file: DataFile, section: Mapping[str, Any], key: str) -> list[Selector]:
    selectors = []
    for word in file.words(section, key):
        selector = Selector.parse(word)
        if selector is None:
            raise file.error(key, f"{word!r} is not of the form name, parent/name or name@attribute=value")
        selectors.append(selector)
    return selectors
