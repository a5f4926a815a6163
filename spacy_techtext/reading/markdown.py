"""Markdown to HTML-like markup, with the place of each piece of text in the Markdown.

markdown-it gives the lines of a block, but no place within them. Its tokens come in the order of the source, so each
piece of text is looked for just after the one before.
"""

import re
from collections.abc import Callable, Sequence
from functools import cache
from html import escape
from typing import Any

import srsly
from markdown_it import MarkdownIt, rules_inline
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.admon import admon_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.markup.dialects import shipped_dialects
from spacy_techtext.reading.sourcemap import SourceMap

_MAX_NESTING = 100  # Past its limit, markdown-it drops the rest of a block.
_REACH = 400  # The most characters of syntax and indentation between two pieces of text.
_LEAST_CAPTION_WORDS = 3  # A shorter description of an image is its name.

_LINE_END = re.compile(r"\r\n?|\n")
_ESCAPED = re.compile(r"([&<|])")  # In our markup, or in a table's cell.
_TAG_NAME = re.compile(r"\s*</?([A-Za-z][\w:-]*)")
_END_TAG = re.compile(r"</([A-Za-z][\w:-]*)")
_EOL = f"(?:{_LINE_END.pattern})"
_FRONT_MATTER = re.compile(
    rf"\ufeff?---[ \t]*{_EOL}(?P<yaml>[\w\"'#].{{0,20000}}?){_EOL}(?:---|\.\.\.)[ \t]*(?:{_EOL}|\Z)", re.S
)
_ALERT = re.compile(r"\[!(\w+)\]")  # GitHub's, in a block quote.
_TASK_BOX = re.compile(r"\[[ xX]\] ")
_HEADING_ID = re.compile(r"\s*\{#([\w:.-]+)[^{}]*\}\Z")
_NOT_IN_SLUG = re.compile(r"[^\w\- ]")
_METADATA = {"title": "title", "author": "author", "authors": "author", "date": "year", "year": "year", "doi": "doi"}


def convert_markdown(source: str) -> tuple[str, SourceMap]:
    """Return markup in the dialect "markdown", and the map from it to the source."""
    return _MarkdownConverter(source).convert()


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"maxNesting": _MAX_NESTING}).enable(["table", "strikethrough"])
    parser.disable("text_join")  # Escapes and entities stay tokens of their own.
    parser.use(dollarmath_plugin, allow_space=False, allow_digits=False, double_inline=True)
    parser.use(footnote_plugin, inline=False, move_to_end=False).use(admon_plugin)
    parser.inline.ruler.at("link", _keeping_source(rules_inline.link))
    parser.inline.ruler.at("image", _keeping_source(rules_inline.image))
    return parser


def _keeping_source(rule: Callable[[StateInline, bool], bool]) -> Callable[[StateInline, bool], bool]:
    """Note on a link's last token how it was written, so that its address can be passed over."""

    def keeping(state: StateInline, silent: bool) -> bool:
        start = state.pos
        if (is_found := rule(state, silent)) and not silent:
            state.tokens[-1].meta["written"] = state.src[start : state.pos]
        return is_found

    return keeping


class _MarkdownConverter:
    def __init__(self, source: str) -> None:
        self._source = source
        self._line_starts = [0, *(end.end() for end in _LINE_END.finditer(source)), len(source)]
        self._tag_names = shipped_dialects()["markdown"].vocabulary | set(map(str.lower, _END_TAG.findall(source)))
        self._parts: list[str] = []
        self._segments: list[int] = []
        self._size = self._at = 0  # In the markup, and in the source.
        self._has_title = False
        self._note_numbers: dict[str, str] = {}

    def convert(self) -> tuple[str, SourceMap]:
        body = self._front_matter()
        # Blank lines keep the numbers of the others.
        tokens = _parser().parse(
            "\n" * len(_LINE_END.findall(self._source, 0, body)) + self._source[body:].lstrip("\ufeff")
        )
        if deep := next((token for token in tokens if token.level >= _MAX_NESTING - 1), None):
            raise InputError.at("the Markdown", (deep.map or [0])[0] + 1, f"it nests past the limit of {_MAX_NESTING}")
        if (
            not self._has_title
            and tokens
            and [token.tag for token in tokens].count("h1") == 2
            and tokens[0].tag == "h1"
        ):
            tokens[0].attrSet("class", "document-title")
        for at in range(len(tokens)):
            self._block(tokens, at)
        return "".join(self._parts), SourceMap(self._segments)

    def _front_matter(self) -> int:
        """Write the metadata, the title and the abstract, and return where the body starts."""
        found = _FRONT_MATTER.match(self._source)
        try:
            fields = found and srsly.yaml_loads(found["yaml"])
        except (ValueError, RecursionError):
            return 0  # It is read as text, so that nothing is lost.
        if not (found and isinstance(fields, dict)):
            return 0
        for key, value in fields.items():
            name = _METADATA.get(str(key).lower())
            for own in (value if isinstance(value, list) else [value]) if name else ():
                own = own.get("name") if isinstance(own, dict) else own
                if own is not None and not isinstance(own, list | dict):
                    self._tag(f'<meta name="{name}" content="{escape(str(own))}"/>')
        for key, opening, closing in (("title", '<h1 class="document-title">', "</h1>"), ("abstract", "<p>", "</p>")):
            if isinstance(text := fields.get(key), str):
                self._at = max(self._source.find(f"{key}:", 0, found.end()), 0) + len(key)
                self._tag(opening)
                self._words(text)
                self._tag(closing)
                self._has_title |= key == "title"
        return found.end()

    def _block(self, tokens: Sequence[Token], at: int) -> None:
        token = tokens[at]
        if token.map:
            self._at = max(self._at, self._line_starts[token.map[0]])
        if token.type == "inline":
            self._inline_block(token, tokens[at - 1])
        elif token.type in ("fence", "code_block", "math_block", "math_block_label"):
            self._verbatim(token)
        elif token.type == "html_block":
            self._html(token.content)
        elif token.type.startswith("footnote_reference"):
            self._footnote(token)
        elif token.type == "tr_close":
            self._surplus_cells()
            self._tag("</tr>")
        elif token.nesting < 0:
            self._tag("" if token.hidden else f"</{token.tag}>")
        elif not token.hidden:
            self._note_attributes(token, tokens[at + 1 : at + 3])
            self._start_tag(token)

    def _note_attributes(self, token: Token, following: Sequence[Token]) -> None:
        children = following[-1 if token.type == "blockquote_open" else 0].children if following else None
        if not children:
            return
        if token.type == "heading_open":
            slug = _NOT_IN_SLUG.sub("", following[0].content.lower()).replace(" ", "-")
            if given := _HEADING_ID.search(children[-1].content):
                children[-1].content = children[-1].content[: given.start()]
            token.attrSet("id", given[1] if given else slug)
        elif token.type == "blockquote_open" and (alert := _ALERT.fullmatch(children[0].content)):
            token.attrSet("class", f"admonition {alert[1].lower()}")
            children[0].content = ""

    def _inline_block(self, token: Token, opening: Token) -> None:
        children, first_line = token.children or [], token.content.partition("\n")[0]
        line_end = self._line_starts[token.map[0] + 1] if token.map else self._at
        # A paragraph ends its line, and may start with what its list's marker holds too.
        find = self._source.rfind if opening.type == "paragraph_open" else self._source.find
        self._at = max(self._at, find(first_line, self._at, line_end))
        if opening.hidden and children and children[0].type == "text" and _TASK_BOX.match(children[0].content):
            children[0].content = children[0].content[4:]
        if (
            len(children) == 1
            and children[0].type == "image"
            and len(children[0].content.split()) >= _LEAST_CAPTION_WORDS
        ):
            self._tag("<figcaption>")
            self._inline(children[0].children or [])
            self._tag("</figcaption>")
            self._pass_address(children[0])
        else:
            self._inline(children)

    def _inline(self, tokens: Sequence[Token]) -> None:
        for token in tokens:
            if token.type == "text":
                self._text(token.content)
            elif token.type == "text_special":
                self._write(escape(token.content, quote=False), *self._find(token.markup), False)
            elif token.type in ("softbreak", "hardbreak"):
                end = _LINE_END.search(self._source, self._at)
                self._write(
                    " " if token.type == "softbreak" else "<br/>", *(end.span() if end else (self._at,) * 2), False
                )
            elif token.type == "html_inline":
                self._html(token.content)
            elif token.type == "footnote_ref":
                number = self._note_number(token)
                self._tag(f'<sup><a href="#footnote-{number}">')
                self._write(number, *self._find(f"[^{token.meta['label']}]"), False)
                self._tag("</a></sup>")
            elif token.type == "image":
                self._pass(token.meta.get("written", ""))
            else:
                self._marked(token)

    def _marked(self, token: Token) -> None:
        """Code, a formula, or the start or end of a style or a link."""
        name = "tex-math" if token.tag == "math" else "del" if token.tag == "s" else token.tag
        if token.type == "link_close":
            self._pass_address(token)
        elif token.type != "link_open":
            self._find(token.markup)
        if token.nesting > 0:
            self._start_tag(token, name)
        elif token.nesting == 0:
            self._tag(f"<{name}>")
            self._words(token.content)
            self._find(token.markup)
        if token.nesting <= 0:
            self._tag(f"</{name}>")

    def _verbatim(self, token: Token) -> None:
        is_formula = token.tag == "math" or token.info.strip() == "math"
        if token.type == "fence" and token.map:
            self._at = self._line_starts[token.map[0] + 1]
        self._tag("<disp-formula><tex-math>" if is_formula else "<pre>")
        self._lines(token.content, self._text)
        self._tag("</tex-math>" if is_formula else "</pre>")
        if token.type == "math_block_label":
            self._tag("<formula-label>")
            self._text(f"({token.info})")
            self._tag("</formula-label>")
        self._tag("</disp-formula>" if is_formula else "")

    def _footnote(self, token: Token) -> None:
        if token.nesting > 0:
            number = self._note_number(token)
            self._tag(f'<footnote id="footnote-{number}"><footnote-label>')
            self._write(number, *self._find(f"[^{token.meta['label']}]"), False)
        self._tag("</footnote-label>" if token.nesting > 0 else "</footnote>")

    def _note_number(self, token: Token) -> str:
        """Footnotes are shown with numbers, whatever their names."""
        return self._note_numbers.setdefault(token.meta["label"], str(len(self._note_numbers) + 1))

    def _surplus_cells(self) -> None:
        """GitHub drops the cells of a row that its header has no column for."""
        end = _LINE_END.search(self._source, self._at)
        for cell in self._source[self._at : end.start() if end else None].split("|")[1:]:
            if any(map(str.isalnum, cell)):
                self._tag("<td>")
                self._text(cell.strip())
                self._tag("</td>")

    def _html(self, html: str) -> None:
        """A name that HTML lacks and that is never closed is a placeholder, as in "cd <folder>"."""
        name = _TAG_NAME.match(html)
        is_text = name is not None and name[1].lower() not in self._tag_names and "=" not in html and "/>" not in html
        self._lines(html, self._text if is_text else self._markup)

    def _lines(self, text: str, write: Callable[[str], None]) -> None:
        for number, line in enumerate(text.split("\n")):
            indent = len(line) - len(line.lstrip())
            self._tag("\n" * bool(number) + line[:indent])  # A tab may have become spaces.
            write(line[indent:])

    def _words(self, text: str) -> None:
        """Text whose line breaks and indents may differ from the source's."""
        if self._source.find(text, self._at, self._at + len(text) + _REACH) >= 0:
            self._text(text)
            return
        for number, word in enumerate(text.split()):
            self._tag(" " * bool(number))
            self._text(word)

    def _text(self, text: str) -> None:
        for piece in _ESCAPED.split(text):
            start, end = self._find(piece)
            markup = escape(piece) if piece in ("&", "<") else piece
            self._write(markup, start, end, end - start == len(markup))

    def _markup(self, markup: str) -> None:
        start, end = self._find(markup)
        self._write(markup, start, end, end - start == len(markup))

    def _find(self, text: str) -> tuple[int, int]:
        """Where the text stands next; an empty range if the parser has changed it."""
        start = self._source.find(text, self._at, self._at + len(text) + _REACH)
        if start < 0:
            return self._at, self._at
        self._at = start + len(text)
        return start, self._at

    def _pass(self, written: str) -> None:
        for word in written.split():
            self._find(word)

    def _pass_address(self, token: Token) -> None:
        written = token.meta.get("written", "")
        self._pass(written[written.rfind("](" if written.endswith(")") else "][") :])

    def _start_tag(self, token: Token, name: str = "") -> None:
        attributes: dict[str, Any] = {key: value for key, value in token.attrs.items() if key != "style"}
        self._tag(
            f"<{name or token.tag}"
            + "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
            + ">"
        )

    def _tag(self, markup: str) -> None:
        self._write(markup, self._at, self._at, False)

    def _write(self, markup: str, start: int, end: int, is_literal: bool) -> None:
        if markup:
            self._segments += self._size, start, end, is_literal
            self._parts.append(markup)
            self._size += len(markup)
            self._at = max(self._at, end)
