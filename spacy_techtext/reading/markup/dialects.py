"""The dialects that a reader knows, and telling which of them a source is in."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from typing import Any

from spacy_techtext.core.datafiles import DataFile, shipped
from spacy_techtext.core.errors import InputError
from spacy_techtext.reading import DATA, plain
from spacy_techtext.reading.markup import dialect
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.lexer import NAME, MarkupLexer, local_name
from spacy_techtext.reading.markup.mathml import MATHML

DialectTable = tuple[DataFile, Mapping[str, Any]]
PLAIN = "plain"
_FALLBACK = "xml"
_BASE = "common"
# Dialects that are also known by their element names, in the order that settles ties. Any other needs its signs.
_GENERAL = ("html", "jats", "elsevier", "tei", "sgml", _FALLBACK)
_SPECIAL = sorted({path.stem for path in (DATA / "dialects").glob("*.toml")} - {*_GENERAL, PLAIN, _BASE})
_SHIPPED = (*_SPECIAL, *_GENERAL)
_SAMPLE = 100_000
_CONTENT_SAMPLE = 4_000
_LEAST_KNOWN_SHARE = 0.6
_LEAST_UNPAIRED = 5

_LEAD = re.compile(r"[\s\ufeff]*+")
_BODY = re.compile("<body", re.IGNORECASE)
# Markdown's code: fenced, indented after a blank line, or between backticks.
_FENCED = r"^[ \t]*+(?P<fence>```|~~~)(?s:.*?)(?:^[ \t]*+(?P=fence)|\Z)"
_INDENTED = r"(?<=\n)\r?\n(?:(?: {4}|\t).*+\n?)++"
_QUOTED_CODE = re.compile(rf"{_FENCED}|{_INDENTED}|`[^`'\n]{{1,200}}+`", re.MULTILINE)
_TAG_NAME = re.compile(rf"<({NAME})[\s/>]")
_END_TAG_NAME = re.compile(rf"</({NAME})\s*>")


@cache
def _shipped_table(name: str) -> DialectTable:
    file = shipped(DATA / f"dialects/{name}.toml")
    return file, file.table(plain.KEYS if name == PLAIN else dialect.KEYS)


class Dialects:
    def __init__(self, user_files: Iterable[DataFile] = ()) -> None:
        self._user_tables: dict[str, list[DialectTable]] = {}
        self._built: dict[str, MarkupDialect] = {}
        for file in user_files:
            name = file.table({*dialect.KEYS, *plain.KEYS}).get("name")
            if not isinstance(name, str):
                raise file.error("name", 'it must name the dialect that it extends or adds, as in name = "jats"')
            table = file.table(plain.KEYS if name == PLAIN else dialect.KEYS)
            self._user_tables.setdefault(name, []).append((file, table))
        self._names = [name for name in self._user_tables if name not in (*_SHIPPED, PLAIN, _BASE)] + list(_SHIPPED)
        self._general = [name for name in self._names if name not in _SPECIAL]
        self.plain = plain.PlainReader([_shipped_table(PLAIN), *self._user_tables.get(PLAIN, [])])
        for name in self._user_tables.keys() - {PLAIN}:
            self[_FALLBACK if name == _BASE else name]  # Report a faulty table now.

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def __getitem__(self, name: str) -> MarkupDialect:
        if name not in self._built:
            if name not in self:
                raise InputError(f"unknown format {name!r}; choose from {', '.join([PLAIN, *self._names])}")
            self._built[name] = MarkupDialect(name, self._tables(name, seen=()))
        return self._built[name]

    def guess(self, source: str) -> str:
        """Markup has a declaration, opens with a known tag, or holds a known tag with its end tag."""
        if "<" not in source:
            return PLAIN
        is_declared, first_tag, prolog = _opening(source)
        if not (is_declared or first_tag):
            prose = _QUOTED_CODE.sub("", source)
            return PLAIN if not self._has_known_pair(prose) or self._only_quotes_tags(prose) else self._vote(prose)
        signed = self._by_signs(prolog, source)
        if signed in _SPECIAL and (is_declared or "</" in source):
            return str(signed)
        if not (is_declared or first_tag in self._vocabulary or self._has_known_pair(source)):
            return PLAIN
        return signed or self._vote(source, may_be_html="<?xml" not in prolog)

    def _by_signs(self, prolog: str, source: str) -> str | None:
        """Signs in the content count where the prolog names no dialect, or one that theirs extends."""
        signed = next((name for name, signs, _ in self._signs if any(sign in prolog for sign in signs)), None)
        body = _BODY.search(source) if signed == "html" else None
        start = body.start() if body else 0
        opening = source[start : start + len(prolog) + (_CONTENT_SAMPLE if signed else _SAMPLE)].lower()
        near = len(prolog) + _CONTENT_SAMPLE  # Further on, only a tag is a sign: prose may quote any other.
        for name, _, signs in self._signs:
            is_html = name == "hocr" and signed == "html"  # hOCR is HTML, whatever its converter writes.
            is_there = any(opening.find(sign, 0, None if sign[0] == "<" else near) >= 0 for sign in signs)
            if is_there and (not signed or is_html or signed in self[name].lineage):
                return name
        return signed

    @cached_property
    def _signs(self) -> list[tuple[str, list[str], list[str]]]:
        def words(name: str, key: str) -> list[str]:
            return [word.lower() for file, table in self._own_tables(name) for word in file.words(table, key)]

        return [(name, words(name, "signs"), words(name, "content_signs")) for name in self._names]

    @cached_property
    def _vocabulary(self) -> set[str]:
        return {tag for name in self._general for tag in self[name].vocabulary}

    def _has_known_pair(self, source: str) -> bool:
        closed = {local_name(name) for name in set(_END_TAG_NAME.findall(source))} & self._vocabulary
        return bool(closed) and any(
            tag.kind == "start" and local_name(tag.name) in closed for tag in MarkupLexer(source)
        )

    def _only_quotes_tags(self, source: str) -> bool:
        """Prose about markup leaves many tags unpaired whose end tag no dialect lets one omit."""
        starts, ends = (Counter(map(local_name, tag.findall(source))) for tag in (_TAG_NAME, _END_TAG_NAME))
        may_stand_alone = {name for dialect in self._general for name in self[dialect].may_stand_alone}
        names = (starts.keys() | ends.keys()) & self._vocabulary - may_stand_alone
        unpaired = sum(abs(starts[name] - ends[name]) for name in names) - source.count("/>")
        return unpaired >= max(_LEAST_UNPAIRED, sum(min(starts[name], ends[name]) for name in names) / 2)

    def _vote(self, source: str, may_be_html: bool = True) -> str:
        written = _TAG_NAME.findall(source, 0, _SAMPLE) or _TAG_NAME.findall(source)
        tags = {local_name(name) for name in set(written)}
        candidates = [name for name in self._general if name != _FALLBACK and (may_be_html or name != "html")]
        if all(map(str.isupper, written)):
            candidates.sort(key=lambda name: name != "sgml")
        best = max(
            candidates, key=lambda name: (len(tags & self[name].vocabulary), len(tags & self[name].own_vocabulary))
        )
        # A name that is never closed may be text, as in List<String>, so it is no evidence against a dialect.
        closed = {local_name(name) for name in set(_END_TAG_NAME.findall(source, 0, _SAMPLE))} - MATHML
        known = tags & self[best].vocabulary
        fits = len(known) >= _LEAST_KNOWN_SHARE * len(known | closed) and len(known) >= len(
            tags & self[_FALLBACK].vocabulary
        )
        return best if known and fits else _FALLBACK

    def _own_tables(self, name: str) -> list[DialectTable]:
        return ([_shipped_table(name)] if name in (*_SHIPPED, _BASE) else []) + self._user_tables.get(name, [])

    def _tables(self, name: str, seen: tuple[str, ...]) -> list[DialectTable]:
        own = self._own_tables(name)
        if name == _BASE:
            return own
        file, table = own[0]
        base = table.get("extends", _BASE)
        if base in (*seen, name) or base not in (*self._names, _BASE):
            raise file.error("extends", f"it cannot extend {base!r}; choose from {', '.join(_SHIPPED)}")
        return self._tables(base, (*seen, name)) + own


def _opening(source: str) -> tuple[bool, str, str]:
    """Whether the source is declared as markup, the tag it opens with, and all up to that tag's end in lower case."""
    lexer, is_declared, position = MarkupLexer(source), False, 0
    while True:
        position = lead.end() if (lead := _LEAD.match(source, position)) else position
        tag = lexer.next_tag(position) if source.startswith("<", position) else None
        if tag is None or tag.start != position or tag.kind == "end":
            return is_declared, "", source[:position].lower()
        if tag.kind != "declaration":
            return is_declared, local_name(tag.name), source[: tag.end].lower()
        is_declared |= tag.name == "!doctype" or source[position : position + 5].lower() == "<?xml"
        position = tag.end


@cache
def shipped_dialects() -> Dialects:
    return Dialects()
