"""Find the reference list of a web page: one entry for each work, and the entry that each link leads to."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from itertools import chain
from urllib.parse import unquote

from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.pagetext import PageText, holders_of
from spacy_techtext.reading.plain import YEAR, PlainReader

_SHORTEST_ENTRY = 15  # Characters.
_LONGEST_ENTRY = 8_000
_LONGEST_LINK = 80
_LONGEST_LABEL = 40
_ENTRY_START = 40  # The letters by which a copy of an entry is known.
_DEEPEST_TARGET = 3  # Below its entry.
_LEAST_LINKED = 3  # Entries, for a list that nothing else marks, or for links that name the page's own file.
_MOST = 0.8
_LIST_ITEMS = ("li", "dd", "tr")
_NO_ENTRIES = ("ul", "ol", "dl", "table", "tbody", "td", "a", "dt")
_LINK_ATTRIBUTES = ("href", "anchor", "rid", "data-rid", "data-xml-rid", "reveal-id", "data-modal-source-id")
_UNMARKED_HEADINGS = ("p", "div", "span", "b", "strong", "font", "button", "summary")

_NUMBER_LABEL = re.compile(r"[\[(]?\d{1,4}[.\])]?")
_NOT_LETTERS = re.compile(r"[\W\d_]+")
_DOI = re.compile(r"doi\.org/(10\.\d{4,9}/[^\s?#]+)")
_ID_SEPARATOR = re.compile(r"[-_:]")
_FOOTNOTES = re.compile(r"(?:foot|end)note", re.IGNORECASE)
_DATA_LINK = re.compile("data-.*(?:ref|cit|bib|target)")
_SCRIPT_ARGUMENT = re.compile(r"""['"]([\w .:-]+)['"]""")
_ONLY_SEPARATORS = re.compile(r"(?:[\s,;|·\[\]]|&nbsp;)*")
_CLOSING_PUNCTUATION = re.compile(r"(?:</\w+>|<[ou]l\b[^<>]*>|<cite>)*[.,;:)\]–-]")
_BETWEEN_LINKS = " \t\r\n\f\u00a0[]|·"

Signature = tuple[str, str, str]  # The names of an element's parent and its own, and its first class, or a div's depth.


class ReferenceListFinder:
    """Marks the entries of a page's reference lists, and points its citation links at them.

    A list is sought under a heading such as "References", in an element that the dialect names a bibliography, and
    where numbered links lead. Its entries are the kind of element that most often repeats there with a year in it.
    """

    def __init__(self, root: Element, page: PageText, plain: PlainReader, furniture: set[Element], whole: bool) -> None:
        self._root = root
        self._page = page
        self._plain = plain
        self._dialect = page.dialect
        self._whole = whole
        self._furniture = furniture
        self._in_furniture = page.within(furniture)
        self._known_ids = {name for element in page.elements if element.written for name in _own_ids(element)}
        self._dropped_links: set[Element] = set()
        self._links = [(e, *address) for e in page.elements if (address := self._address(e))]
        self._texts: dict[Element, str] = {}

    def mark_entries(self) -> list[Element]:
        """Return the entries. Copies of the list, as in a side panel, are hidden, and links to them redirected."""
        originals = defaultdict[str, list[Element]](list)
        entries: list[Element] = []
        aliases: dict[str, Element] = {}
        taken: set[Element] = set()  # The entries, what they hold, and what holds them.
        found = list(self._lists()) or list(self._lists_under_unmarked_headings())
        lists = [part for listed in found for part in self._without_repeats(listed)]
        lists.sort(key=lambda listed: (listed[0] in self._in_furniture, self._is_hidden(listed)))
        for listed in chain(lists, self._unmarked_copies(originals, taken)):
            listed = [entry for entry in listed if entry not in taken]
            keys = list(map(self._opening, listed))
            is_copy = sum(key in originals for key in keys) > len(keys) / 2
            is_aside = bool(listed) and listed[0] in self._in_furniture and not (is_copy or self._is_linked(listed))
            if is_aside:
                continue
            taken.update(listed, holders_of(listed), (inner for entry in listed for inner in self._page.walk(entry)))
            twins = {key: iter(originals.get(key, ())) for key in keys}
            for entry, key in zip(listed, keys, strict=True):
                if is_copy:
                    self._page.hide(entry)
                else:
                    entries.append(entry)
                    originals[key].append(entry)
                if original := next(twins[key], None) if is_copy else entry:
                    for name in self._ids(entry):
                        aliases.setdefault(name, original)
        self._link(entries, aliases)
        for entry in entries:
            self._mark(entry)
        for element in holders_of(entries):
            self._dialect.overrule(element, visibility="")
        if not self._whole:
            self._hide_service_links(taken)
        return entries

    def _text(self, element: Element) -> str:
        if element not in self._texts:
            self._texts[element] = self._page.text(element)
        return self._texts[element]

    def _is_dated(self, element: Element) -> bool:
        is_sized = _SHORTEST_ENTRY <= self._page.size[element] <= _LONGEST_ENTRY
        return is_sized and bool(YEAR.search(self._text(element)))

    def _is_hidden(self, listed: list[Element]) -> bool:
        return not all(map(self._page.is_shown, listed[0].ancestors()))

    def _is_linked(self, listed: list[Element]) -> bool:
        names = {name for entry in listed for name in self._ids(entry)}
        return any(name in names and link not in self._in_furniture for link, _, ids in self._links for name in ids)

    def _lists(self) -> Iterator[list[Element]]:
        page, declared, covered = self._page, defaultdict(list), set[Element]()
        for element in page.elements:
            rule = self._dialect.rule(element)
            if element.parent in covered:
                covered.add(element)
            if rule.layout == "reference":
                declared[element.parent].append(element)
            elif element in covered:
                continue
            elif rule.layout == "heading" and self._plain.heads_references(page.label(element)):
                section = page.section_of(element)
                covered.update(section)
                yield from filter(None, [self._entries_in(section)])
            elif rule.page == "bibliography" and (entries := self._entries_in(page.children(element))):
                covered.add(element)
                yield entries
        yield from declared.values()
        yield from self._linked_lists(covered)

    def _without_repeats(self, listed: list[Element]) -> Iterator[list[Element]]:
        """A list and its copy may stand under one heading. Cut where the first entry comes again in another list."""
        start = 0
        for index, entry in enumerate(listed):
            if entry.parent is not listed[start].parent and self._text(entry) == self._text(listed[0]):
                yield listed[start:index]
                start = index
        yield from filter(None, [listed[start:]])

    def _lists_under_unmarked_headings(self) -> Iterator[list[Element]]:
        """A line that only says "References" heads the list where no heading does. In a table it heads a column."""
        page, end = self._page, 0
        for element in page.elements:
            is_line = element.name in _UNMARKED_HEADINGS and page.own[element] and not page.is_in_running_text(element)
            if is_line and element.start >= end and self._plain.heads_references(page.label(element)):
                is_apart = all(holder.name not in ("a", "li", "td", "th", "nav") for holder in element.ancestors())
                if is_apart and (section := page.section_of(element)):
                    end, entries = section[-1].end, self._entries_in(section)
                    if len(entries) > 1:
                        self._dialect.overrule(element, layout="heading")
                        self._furniture.discard(element)
                        yield entries

    def _unmarked_copies(self, openings: Container[str], taken: set[Element]) -> Iterator[list[Element]]:
        """Any other list whose first items are all entries again."""
        page = self._page
        for element in page.elements if taken else ():
            if element.name in ("ol", "ul") and element not in taken and len(items := page.children(element)) > 1:
                keys = map(self._opening, items[:_LEAST_LINKED])
                if all(key and key in openings for key in keys):
                    yield [item for item in items if self._opening(item) in openings]

    def _entries_in(self, region: list[Element]) -> list[Element]:
        """The outermost kind of element that repeats with a year in it about as often as any other."""
        page, kinds = self._page, defaultdict[Signature, list[Element]](list)

        def may_hold_entries(element: Element) -> bool:
            return element.name not in ("li", "p") or self._holds_list(element)

        depths: dict[Element | None, int] = {}
        for top in region:
            for element in (top, *(page.walk(top, may_hold_entries) if may_hold_entries(top) else ())):
                depth = depths[element] = depths.get(element.parent, 0) + 1
                is_block = not self._dialect.is_inline(element) or "ref" in element.attributes.get("class", "")
                if is_block and element.name not in _NO_ENTRIES and not page.is_heading(element):
                    kinds[_signature(element, depth)].append(element)
        dated = {kind: sum(map(self._is_dated, members)) for kind, members in kinds.items()}
        most = max(dated.values(), default=0)
        # Each entry may hold several dated parts, such as its title and its source, but no other entry.
        candidates = [kind for kind, count in dated.items() if count and self._are_entries(kinds[kind], count, most)]
        if not candidates:
            return []
        best = max(dated[kind] for kind in candidates)
        kind = next(k for k in candidates if dated[k] >= best * _MOST or (k[1] in _LIST_ITEMS and dated[k] > 1))
        holders = holders_of(kinds[kind])
        return [e for e in kinds[kind] if e not in holders and page.size[e] and not self._is_link_row(e)]

    def _are_entries(self, members: list[Element], dated: int, most: int) -> bool:
        written = sum(bool(self._page.size[member]) and not self._is_link_row(member) for member in members)
        are_siblings = len({member.parent for member in members}) < len(members) or most == 1
        return are_siblings and dated >= written / 2

    def _holds_list(self, element: Element) -> bool:
        """Whether an item only groups entries, as under "Books"."""
        lists = [child for child in self._page.children(element) if child.name in ("ul", "ol")]
        return not self._page.own[element] > _LONGEST_LABEL and any(
            sum(map(self._is_dated, self._page.children(inner))) > 1 for inner in lists
        )

    def _is_link_row(self, element: Element) -> bool:
        return self._page.link_share(element) > _MOST and not self._is_dated(element)

    def _linked_lists(self, covered: set[Element]) -> Iterator[list[Element]]:
        """Lists without a heading, whose dated items several short links lead to. Footnotes are none."""
        wanted = {name for _, _, ids in self._links for name in ids}
        linked = defaultdict[Element | None, set[Element]](set)
        for element in self._page.elements if len(wanted) >= _LEAST_LINKED else ():
            if element.written and element not in covered and not wanted.isdisjoint(_own_ids(element)):
                near = (element, *(a for _, a in zip(range(_DEEPEST_TARGET), element.ancestors(), strict=False)))
                if item := next((e for e in near if e.name == "li"), None):
                    linked[item.parent].add(item)
        for parent, items in linked.items():
            are_works = len(items) >= _LEAST_LINKED and sum(map(self._is_dated, items)) >= len(items) * _MOST
            if (
                parent
                and are_works
                and not any(_FOOTNOTES.search(e.written) for e in (parent, parent.parent or parent))
            ):
                yield [item for item in self._page.children(parent) if item.name == "li" and self._page.size[item]]

    def _address(self, element: Element) -> tuple[str, list[str]] | None:
        """The file and the ids that a short link names."""
        if element.name not in ("a", "button") or self._page.size[element] > _LONGEST_LINK:
            return None
        for name in _LINK_ATTRIBUTES:
            written = element.attributes.get(name, "")
            path, _, ids = written.rpartition("#") if name != "href" or "#" in written else ("", "", "")
            if ids.strip():
                return path, unquote(ids).split()
        # A script may open the entry, and get its id from any attribute.
        for name, written in element.attributes.items():
            is_call = name == "onclick" or written.lower().startswith("javascript:")
            for value in _SCRIPT_ARGUMENT.findall(written) if is_call else [written] * bool(_DATA_LINK.match(name)):
                if (names := value.split()) and self._known_ids.issuperset(names):
                    return "", names
        return None

    def _ids(self, entry: Element) -> list[str]:
        term = self._term_of(entry)
        parts = [entry, *entry.descendants(), *([term, *term.descendants()] if term else ())]
        return [name for element in parts if element.written for name in _own_ids(element)]

    def _term_of(self, entry: Element) -> Element | None:
        """The label of an entry in a definition list."""
        return self._page.previous(entry, "dt") if entry.name == "dd" else None

    def _link(self, entries: list[Element], aliases: dict[str, Element]) -> None:
        """Give each entry the id that links use, and point all links to its other ids at that one."""
        by_ending = defaultdict[str, set[Element]](set)
        for name, entry in aliases.items():
            by_ending[_ID_SEPARATOR.split(name)[-1]].add(entry)

        def entry_of(name: str) -> Element | None:
            if name in self._known_ids:
                return aliases.get(name)
            # A link may lead to a copy that a script would make, whose id has a prefix: ref-id-bib1 for bib1.
            ending = _ID_SEPARATOR.split(name)[-1]
            alike = by_ending[ending] if not (ending.isdecimal() or ending.isalpha()) else set()
            return next(iter(alike)) if len(alike) == 1 else None

        listed = set(entries)
        resolved = [
            (link, path, ids, targets)
            for link, path, ids in self._links
            if (targets := list(filter(None, map(entry_of, ids)))) and listed.isdisjoint(link.ancestors())
        ]
        reached = Counter(path for path, _ in {(path, entry) for _, path, _, found in resolved for entry in found})
        own_paths = {"", *(path for path, count in reached.items() if count >= min(_LEAST_LINKED, len(entries)))}
        used = {name for _, path, ids, _ in resolved if path in own_paths for name in ids}
        for entry in entries:
            names = [name for name in self._ids(entry) if aliases[name] is entry]
            entry.attributes["id"] = next(filter(used.__contains__, names), names[0] if names else "")
        for link, path, ids in self._links:
            if path and path in own_paths:
                link.attributes["href"] = "#" + ids[0]
        for link, path, _, targets in resolved:
            if path in own_paths:
                link.attributes["rid"] = " ".join(dict.fromkeys(entry.attributes["id"] for entry in targets))
                self._dialect.overrule(link, mark="citation", page="")
                self._furniture.discard(link)
                if not self._whole:
                    self._hide_preview(link, targets[0])

    def _hide_preview(self, link: Element, entry: Element) -> None:
        """Hide the copy of an entry that stands after a link, to be shown when the pointer is over it."""
        page = self._page
        preview = page.following(link)
        if preview and preview.name != "a" and not page.source[link.end : preview.start].strip():
            is_copy = self._is_dated(preview) and self._opening(entry).startswith(
                self._opening(preview)[:_SHORTEST_ENTRY] or " "
            )
            if is_copy and not preview.start <= entry.start < preview.end:
                page.hide(preview)

    def _opening(self, element: Element) -> str:
        return _opening_letters(self._text(element))

    def _mark(self, entry: Element) -> None:
        """Make the entry one block, with its label marked and its DOI noted."""
        page, overrule = self._page, self._dialect.overrule
        overrule(entry, layout="reference", visibility="", place="", table="")
        self._furniture.discard(entry)
        if (term := self._term_of(entry)) and entry.parent:
            overrule(term, layout="hidden")
            label = Element("span", 'class="label"', entry, term.start, term.content_start)
            label.children = term.children
            overrule(label, layout="label")
            entry.children.insert(0, label)
        dois, is_first = set(), not term and not page.starts_with_text(entry)
        for element in page.walk(entry):
            rule = self._dialect.rule(element)
            href = element.attributes.get("href", "") if element.name == "a" else ""
            dois.update(_DOI.findall(unquote(page.decoded(href))))
            if not self._whole and (rule.page.endswith("furniture") or self._is_backlink(element, href, is_first)):
                page.hide(element)
                self._dropped_links.add(element)
            elif is_first and 0 < page.size[element] <= _LONGEST_LABEL and self._is_label(element):
                overrule(element, layout="label", mark="")
                is_first = False
            elif not self._dialect.is_inline(element) and rule.layout not in ("hidden", "math", "tex"):
                overrule(element, layout="inline", place="", mark="", table="", **self._separators(element))
            elif href.startswith("#"):
                overrule(element, mark="")
            is_first = is_first and not (page.starts_with_text(element) and page.is_shown(element))
        if len(dois) == 1:
            entry.attributes["doi"] = dois.pop()

    def _separators(self, block: Element) -> dict[str, str]:
        """What parts a block inside an entry from its neighbours. Sites set whole fields apart by layout alone."""
        page, source = self._page, self._page.source
        before = page.previous(block, "div", "p")
        is_field = before and page.size[before] and page.size[block] >= _SHORTEST_ENTRY
        if is_field and not page.is_in_running_text(block):
            opening = {"join": ". "}
        else:
            opening = {"prefix": " " * (source[block.start - 1] not in "([–-")}
        return {**opening, "suffix": " " * (not _CLOSING_PUNCTUATION.match(source, block.end))}

    def _is_label(self, element: Element) -> bool:
        return self._dialect.rule(element).page == "label" or bool(_NUMBER_LABEL.fullmatch(self._text(element)))

    def _is_backlink(self, element: Element, href: str, may_be_label: bool) -> bool:
        """An arrow, or one of the letters that lead to each place where the work is cited."""
        if not href.startswith("#"):
            return False
        text = self._text(element)
        return not any(map(str.isalnum, text)) or (len(text) == 1 and text.islower() and not may_be_label)

    def _hide_service_links(self, in_entries: set[Element]) -> None:
        """Hide "Google Scholar" and the like, with their brackets, in an entry or where they stand by themselves."""
        page, hidden = self._page, self._dropped_links
        for link in page.elements:
            is_apart = link in in_entries or not page.is_in_running_text(link)
            is_service = link.name == "a" and is_apart and page.label(link) in self._dialect.service_links
            if is_service and not YEAR.search(self._text(link)):
                page.hide(link)
                hidden.add(link)
        for parent in filter(None, {link.parent for link in hidden}):
            nodes = parent.children
            for i, node in enumerate(nodes):
                if isinstance(node, tuple):
                    start, end = node
                    text = page.source[start:end]
                    is_last = i + 1 == len(nodes) or nodes[i + 1] in hidden
                    if is_last and (not i or nodes[i - 1] in hidden) and _ONLY_SEPARATORS.fullmatch(text):
                        start = end - (text[-1:] == " ")
                    elif i and nodes[i - 1] in hidden:
                        start += len(text) - len(text.lstrip(_BETWEEN_LINKS)) - _is_spaced(text)
                    if i + 1 < len(nodes) and nodes[i + 1] in hidden:
                        end = node[0] + len(text.rstrip(_BETWEEN_LINKS.replace("]", "")))
                    nodes[i] = start, max(start, end)


def _is_spaced(text: str) -> bool:
    """Whether white space stands before the first word that follows a link's closing bracket."""
    rest = text.lstrip(_BETWEEN_LINKS)
    return rest[:1].isalnum() and text[: -len(rest)][-1:].isspace()


def _opening_letters(entry: str) -> str:
    """What a copy of an entry has too, whatever its label and its links."""
    year = YEAR.search(entry, _SHORTEST_ENTRY)
    return _NOT_LETTERS.sub("", entry[: year.start()] if year else entry)[:_ENTRY_START]


def _signature(element: Element, depth: int) -> Signature:
    classes = element.attributes.get("class", "").split() if element.name not in _LIST_ITEMS else []
    return (
        (element.parent or element).name,
        element.name,
        classes[0] if classes else str(depth) * (element.name == "div"),
    )


def _own_ids(element: Element) -> list[str]:
    """Its id, the name of an anchor, and ids in attributes such as data-bib-id on an entry."""
    is_link = element.name in ("a", "button")
    return [
        value
        for name, value in element.attributes.items()
        if value and (name == "id" or (name == "name" if is_link else name.endswith("-id")))
    ]
