"""Find the article in a site's page.

The dialect's [page] section says what an element looks like, and this module weighs that against where the prose is.
It only hides and relabels elements of the tree, so the renderer reads a page like any other markup.
"""

import re
from collections.abc import Iterator
from functools import cached_property

from spacy_techtext.reading.markup.bibliography import ReferenceListFinder
from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.formulas import show_formulas_once
from spacy_techtext.reading.markup.pagetext import LEAST_PROSE, LONGEST_TEXT, PageText, holders_of
from spacy_techtext.reading.markup.writer import TextCopier
from spacy_techtext.reading.plain import PlainReader

# Shares of the page's prose.
_MUCH = 0.3  # Likely furniture with more is a wrapper, as in class="has-sidebar".
_MOST = 0.5  # A hidden element with more is the article, waiting for a script to show it.
_NEARLY_ALL = 0.85
_LINK_LIST = 0.7  # The share of link text at which a list is navigation.
_LONGEST_CITATION = 12  # Characters of a link's text.
_LONGEST_CONTROL = 45
_LEAST_COPY = 20  # Characters.

_SITE_PARTS = frozenset({"main", "article", "furniture", "likely-furniture"})
_CONTROLS = ("form", "button", "select", "textarea")  # A simple page may have these too.
_CONTENT = ("table", "figure", "pre", "math")
_BLOCKS = (*_CONTENT, "p", "ul", "ol", "dl", "section", "blockquote", "h2", "h3")
_HAS_PARTS = re.compile(r"<(?:html|body|main|h[1-6]|[ou]l|section|div)\b", re.IGNORECASE)
_HAS_FORMULAS = re.compile("[mM]ath|mjx-|formula|equation")
_SCHOLARLY = re.compile(r"citation_|dc\.identifier|prism\.", re.IGNORECASE)
_SENTENCE_END = re.compile(r"[^\W\d]{3}[.!?]\s+[A-Z]|[.!?:。][\d\W]{0,20}\Z")
_DISPLAY = re.compile("fig|table|caption", re.IGNORECASE)
_ADDRESS = re.compile(r"\w[.@/]\w")
_NOTE_MARK = re.compile(r"[*†‡\d]")


def prepare_page(root: Element, dialect: MarkupDialect, copier: TextCopier, plain: PlainReader, whole: bool) -> None:
    """Settle the formulas and reference lists of an HTML tree and, unless `whole`, hide all but its article."""
    if _HAS_FORMULAS.search(copier.source):
        show_formulas_once(root, dialect, copier.source)
    if _HAS_PARTS.search(copier.source):
        page = PageText(root, dialect, copier)
        article = ArticleFinder(root, page, plain)
        entries = ReferenceListFinder(root, page, plain, article.furniture, whole).mark_entries()
        if article.is_site and not whole:
            article.hide_the_rest(entries)


class ArticleFinder:
    """Tells the article from navigation, banners, sidebars, dialogs, "cited by" and footers."""

    def __init__(self, root: Element, page: PageText, plain: PlainReader) -> None:
        self._root = root
        self._page = page
        self._plain = plain
        self._rule = page.dialect.rule
        head = [child for element in page.elements if element.name in ("head", "html") for child in element.elements()]
        self._is_scholarly = any(_SCHOLARLY.match(element.attributes.get("name", "")) for element in head)
        titles = (e for e in head if e.name == "title" or e.attributes.get("name", "").lower().endswith("title"))
        self._stated_titles = " ".join(e.attributes.get("content") or page.text(e) for e in titles).lower()

    @cached_property
    def is_site(self) -> bool:
        """A fragment has no body or main element, and a simple page nothing that marks an article or furniture."""
        parts = {self._rule(element).page for element in self._page.elements if element.name not in _CONTROLS}
        is_page = "main" in parts or any(element.name in ("html", "body") for element in self._page.elements)
        return is_page and (self._is_scholarly or not _SITE_PARTS.isdisjoint(parts))

    @cached_property
    def furniture(self) -> set[Element]:
        """The outermost elements that belong to the site."""
        page, found = self._page, set[Element]()
        for element in page.walk(self._root, lambda e: e not in found and e.name not in ("pre", "code", "math")):
            if not self.is_site:
                break
            if self._rule(element).visibility and self._share(element) > _MOST and self._is_only_copy(element):
                page.dialect.overrule(element, visibility="")
            if self._is_furniture(element):
                found.add(element)
            elif self._is_scholarly and page.is_heading(element) and page.label(element) in page.dialect.site_headings:
                section = page.section_of(element)
                if sum(map(self._share, section)) < _MOST and self._citing.isdisjoint(section):
                    found.update([element, *section])
        return found

    def _copies(self, shown: list[Element]) -> Iterator[Element]:
        """Of a figure or table and the pop-up after it that repeats it, the one that says no more than the other."""
        page = self._page
        displays = (e for e in shown if e.name in ("div", "figure") and _DISPLAY.search(e.name + e.written))
        for second in displays:
            first = page.previous(second, "div", "figure") if page.size[second] >= _LEAST_COPY else None
            if first and page.size[first] >= _LEAST_COPY and _DISPLAY.search(first.name + first.written):
                earlier, later = ("".join(page.text(e).split()) for e in (first, second))
                if max(page.size[first], page.size[second]) < LONGEST_TEXT and earlier.endswith(later):
                    yield second
                elif page.size[first] < LONGEST_TEXT and later.startswith(earlier):
                    yield first

    def hide_the_rest(self, entries: list[Element]) -> None:
        """Keep the article, and its title, abstract, footnotes and reference entries wherever they stand."""
        page = self._page
        shown = list(self._shown(self._root))
        article = self._article(shown, entries)
        title = self._title(shown, article)
        kept = {*entries, *self._belongings(shown), *filter(None, [title])}
        holders = holders_of([article, *kept])
        for element in self.furniture - kept - holders:
            page.hide(element)
        for element in self._copies(shown) if self._is_scholarly else ():
            page.hide(element)
        whole = {article, *kept}  # These are read with all that they hold, but furniture.
        for element in page.elements:
            if element in holders and (element in self.furniture or not (element in whole or element.parent in whole)):
                element.children = [child for child in element.children if isinstance(child, Element)]
                for child in element.elements():
                    if not (child is article or child in holders or child in kept):
                        page.hide(child)
            elif element.parent in whole:
                whole.add(element)
        if title:
            page.dialect.overrule(title, layout="title")
            if self._is_scholarly:
                self._hide_front_matter([e for e in shown if e in whole], title, kept | holders)

    def _shown(self, element: Element) -> Iterator[Element]:
        def is_shown(inner: Element) -> bool:
            return inner not in self.furniture and self._page.is_shown(inner)

        return filter(is_shown, self._page.walk(element, is_shown))

    def _share(self, element: Element) -> float:
        return self._page.prose[element] / max(self._page.prose[self._root], 1)

    def _is_only_copy(self, element: Element) -> bool:
        return element in self._main_holders or element in self._title_holders or self._share(element) > _NEARLY_ALL

    def _is_furniture(self, element: Element) -> bool:
        page, rule = self._page, self._rule(element)
        if element.name in ("a", "button") and (heading := element.parent) and page.is_heading(heading):
            is_control = element.name == "button" or not any(map(str.isalnum, page.text(element)))
            return is_control and page.size[element] < page.size[heading] and not _NOTE_MARK.match(page.text(element))
        if rule.page in ("furniture", "likely-furniture"):
            is_word = page.is_in_running_text(element) and page.dialect.is_inline(element)
            if element in self._main_holders or element.name in ("html", "body"):
                return False
            if rule.page == "furniture":
                share = self._share(element)
                is_wrapper = share > _MUCH and element in self._title_holders
                is_all = share > _NEARLY_ALL and not (self._title_holders or self._in_content)
                is_plain_word = is_word and element.attributes.keys().isdisjoint(("role", "aria-hidden"))
                return not (is_wrapper or is_all or is_plain_word)
            is_text = element in self._in_content and page.prose[element] > _MOST * page.size[element]
            is_text = is_text and element.start < self._references_start
            is_title = element in self._title_holders and not self._in_content and self._has_few_links(element)
            return not (is_word or is_text or is_title or element in self._citing or self._is_wrapper(element))
        if rule.page or rule.admonition or rule.layout == "footnote":
            return False
        if element.name == "aside":
            is_box = page.prose[element] and self._has_few_links(element) and element in self._in_article
            is_box = is_box and element.start < self._references_start
            return not (is_box or element in self._citing or element in self._footnote_holders)
        if element.name == "header" and rule.layout == "division":
            return element not in self._in_content and element not in self._title_holders
        if element.name in ("ul", "ol") and page.link_share(element) > _LINK_LIST and len(element.children) > 2:
            return self._is_scholarly or (bool(self._in_content) and element not in self._in_content)
        return self._is_scholarly and element.name in ("div", "p", "ul", "ol") and self._is_row_of_controls(element)

    def _has_few_links(self, element: Element) -> bool:
        return self._page.link_share(element) < 1 - _LINK_LIST

    def _is_row_of_controls(self, element: Element) -> bool:
        """A block of nothing but short links, such as "Download slide". Addresses, cells and citations are text."""
        page = self._page
        if not page.size[element] or page.link_share(element) < 1 or element.start > self._references_start:
            return False
        if page.is_in_running_text(element) or element in self._in_tables or page.size[element] > LONGEST_TEXT:
            return False
        parts = list(page.walk(element))
        links = (part for part in parts if part.name == "a" and page.size[part])
        return not any(map(page.is_heading, parts)) and all(
            page.size[link] <= _LONGEST_CONTROL and not _ADDRESS.search(page.text(link)) and not self._is_numbered(link)
            for link in links
        )

    @cached_property
    def _references_start(self) -> int:
        """Where a scholarly article's references start. A box of prose after that is a sidebar."""
        page = self._page
        headings = [e for e in page.elements if page.is_heading(e) and self._plain.heads_references(page.label(e))]
        found = (headings or self._parts("bibliography")) if self._is_scholarly else []
        return found[-1].start if found else len(page.source)

    def _is_wrapper(self, element: Element) -> bool:
        """On a page with little prose, one notice may be much of it. Then the page's own landmarks decide."""
        if element.name == "footer" and element not in self._title_holders:
            return False
        is_outside = self._in_content and element not in self._in_content and element not in self._title_holders
        return self._share(element) > _MUCH and (not is_outside or element in self._article_holders)

    def _parts(self, *parts: str) -> list[Element]:
        return [element for element in self._page.elements if self._rule(element).page in parts]

    def _within(self, *parts: str) -> set[Element]:
        return self._page.within(self._parts(*parts))

    @cached_property
    def _in_content(self) -> set[Element]:
        return self._within("main", "article")

    @cached_property
    def _in_tables(self) -> set[Element]:
        return self._page.within(element for element in self._page.elements if element.name == "table")

    @cached_property
    def _in_article(self) -> set[Element]:
        return self._within("article") or self._in_content

    @cached_property
    def _main_holders(self) -> set[Element]:
        return holders_of(self._parts("main"))

    @cached_property
    def _article_holders(self) -> set[Element]:
        return holders_of(self._parts("article"))

    @cached_property
    def _title_holders(self) -> set[Element]:
        return holders_of(element for element in self._page.elements if element.name == "h1")

    @cached_property
    def _footnote_holders(self) -> set[Element]:
        return holders_of(element for element in self._page.elements if self._rule(element).layout == "footnote")

    @cached_property
    def _citing(self) -> set[Element]:
        """What holds prose with a numbered link into the page, as only the article does."""
        page = self._page
        links = (e for e in page.elements if e.name == "a" and page.is_in_running_text(e) and self._is_numbered(e))
        return {element for element in holders_of(links) if page.prose[element]}

    def _is_numbered(self, link: Element) -> bool:
        is_local = self._page.size[link] <= _LONGEST_CITATION and "#" in link.attributes.get("href", "")[:-1]
        return is_local and any(map(str.isdecimal, self._page.text(link)))

    def _article(self, shown: list[Element], entries: list[Element]) -> Element:
        """The innermost main or article element with nearly all the prose; without one, the innermost wrapper."""
        page, listed = self._page, set(entries)
        measure = page.prose if any(page.prose[element] for element in shown) else page.size
        amount = dict.fromkeys([self._root, *shown], 0)
        for element in reversed(shown):
            own = measure[element] - sum(measure[child] for child in page.children(element))
            amount[element] = 0 if element in listed else amount[element] + own
            amount[element.parent or self._root] += amount[element]
        article = self._root
        for element in shown:
            least = {"main": _MOST, "article": _NEARLY_ALL}.get(self._rule(element).page)
            if least and amount[element] > least * amount[article]:
                article = element
        if article is not self._root:
            return article
        content = holders_of(element for element in shown if element.name in (*_CONTENT, "h2", "h3"))
        while children := [child for child in page.children(article) if child in amount]:
            *others, largest = sorted(children, key=amount.__getitem__)
            has_more = page.own[article] or any(amount[e] or e in content or e.name in _BLOCKS for e in others)
            if has_more or largest.name in _BLOCKS:
                break
            article = largest
        return article

    def _title(self, shown: list[Element], article: Element) -> Element | None:
        """The h1 that the page's metadata repeats, or else the one in the article, or the last before it."""
        headings = [element for element in shown if element.name == "h1" and self._page.size[element]]
        stated = [h for h in headings if self._page.text(h).lower()[:LEAST_PROSE] in self._stated_titles]
        inside = [heading for heading in headings if article.start <= heading.start < article.end]
        before = [heading for heading in headings if heading.start < article.start]
        stated.sort(key=lambda heading: (heading not in inside, -self._page.size[heading]))
        if stated and (stated[0] in inside or self._is_scholarly or not inside):
            return stated[0]
        if inside:  # Where there are several, they head its sections.
            return inside[0] if len(inside) == 1 or self._is_scholarly else None
        return before[-1] if before else None

    def _belongings(self, shown: list[Element]) -> Iterator[Element]:
        """The parts of an article that sites also put outside its element."""
        page, is_shown = self._page, set(shown).__contains__
        is_heading = self._plain.is_standard_heading if self._is_scholarly else self._plain.heads_references
        for element in shown:
            rule = self._rule(element)
            if (
                rule.page == "abstract"
                or rule.layout == "footnote"
                or (element.name == "p" and element in self._citing)
            ):
                yield element
            elif rule.layout == "heading" and is_heading(page.label(element)):
                yield from filter(is_shown, [element, *page.section_of(element)])

    def _hide_front_matter(self, shown: list[Element], title: Element, kept: set[Element]) -> None:
        """Hide the bylines, dates and counters before the first heading or sentence. The metadata has the authors."""
        has_body = holders_of(e for e in shown if e.name == "h2" or self._rule(e).page == "abstract") | self._citing
        notices = (e for e in self._parts("byline", "likely-furniture") if e not in has_body and self._share(e) < _MUCH)
        in_notices = self._page.within(notices)
        after_title = (element for element in shown if element.start >= title.end and element not in in_notices)
        body = next(filter(self._opens_body, after_title), None)
        blocks = (e for e in (body, *body.ancestors()) if not self._page.is_in_running_text(e)) if body else ()
        end = next((block.start for block in blocks), 0)
        shield = 0  # The end of the last kept element, whose content stays.
        for element in shown:
            if element is title or self._rule(element).page == "abstract":
                shield = max(shield, element.end)
            elif shield <= element.start and element.end <= end and element not in kept:
                self._page.hide(element)

    def _opens_body(self, element: Element) -> bool:
        """A heading with something shown below it, a table or figure, or a sentence."""
        page = self._page
        if page.is_heading(element):
            return any(page.size[e] and e not in self.furniture for e in page.section_of(element))
        if element.name in _CONTENT or (element.name == "p" and element in self._citing):
            return True
        words = (text := page.text(element) if page.own[element] else "").split()
        is_running = (
            len(words) > 3 and sum(word[0].isalpha() and not word[0].isupper() for word in words) > len(words) / 3
        )
        return is_running and bool(_SENTENCE_END.search(text))
