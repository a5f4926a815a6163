"""How much of an article survives as PDF, Word or Markdown. The gold is the publisher's JATS of the same article."""

import re
import shutil
import subprocess
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from lxml import etree
from spacy.language import Language
from spacy.tokens import Doc

import spacy_techtext
from scripts.corpora import Corpora, Range, citation_targets, parse_xml
from scripts.letters import Letters
from scripts.runner import Rows, Scores, preset
from scripts.tally import Tally, share

APART = {"fig", "table-wrap", "boxed-text", "supplementary-material", "fn", "list", "disp-formula", "inline-formula"}
SAME = str.maketrans("‐‑‒–—―−‘’′“”″∼⋅∙•⁄∆", "-------'''\"\"\"~···/Δ", "\u00ad\u200b\u2060[],")
UNTITLED = {"abstract", "keywords", "references", "acknowledgments", "acknowledgements"}


def measure(corpora: Corpora) -> Rows:
    """Each file in the folder `renditions` has the JATS of the same article beside it, under the suffix .xml."""
    for name, suffix in (("pdf", "pdf"), ("word", "docx"), ("markdown", "md")):
        yield name, renditions(preset("fast"), corpora.files("renditions", f"*.{suffix}"))
    if shutil.which("pdftotext"):
        yield "pdftotext, then ours", renditions(preset("fast"), corpora.files("renditions", "*.pdf"), _pdftotext)


def _pdftotext(path: Path) -> str:
    """With its ligatures composed. It joins the words that a line-end hyphen parts."""
    text = subprocess.run(["pdftotext", path, "-"], capture_output=True, encoding="utf8", check=True).stdout
    return re.sub("[ﬀ-ﬆ]", lambda ligature: unicodedata.normalize("NFKC", ligature[0]), text)


def _fold(text: str) -> str:
    """One form for ligatures, quotes and dashes. Only spaces between letters count; commas and [ ] do not."""
    text = unicodedata.normalize("NFKC", re.sub("[º˚◦⁰]", "°", text)).translate(SAME)
    return re.sub(r"(?<![A-Za-z]) | (?![A-Za-z])", "", " ".join(text.split()))


def _body(root: etree._Element) -> tuple[str, dict[str, list[Range]]]:
    """The running text without floats and formulae, and the ranges of its `sup`, `sub` and `cited`."""
    references = {e.get("id") for e in root.iter("ref")}
    text, opened = "", {}
    marks: dict[str, list[Range]] = {"sup": [], "sub": [], "cited": []}
    for paragraph in root.xpath("(//body)[1]/p | (//body)[1]//sec/p | (//body)[1]//list-item/p"):
        walk = etree.iterwalk(paragraph, events=("start", "end", "pi"))
        for event, element in walk:
            if event == "start":
                opened[element] = len(text)
                if element.tag in APART:
                    walk.skip_subtree()
                else:
                    text += element.text or ""
                continue
            if (mark := "cited" if citation_targets(element, references) else element.tag) in marks:
                marks[mark].append((opened[element], len(text)))
            text += "\n\n" if element is paragraph else element.tail or ""
    return text, marks


def _sentences(doc: Doc, labels: set[str]) -> list[str]:
    inside = {i for block in doc.spans["blocks"] if block.label_ in labels for i in range(block.start, block.end)}
    return [text for s in doc.sents if (s.start + s.end - 1) // 2 in inside and (text := _fold(s.text))]


def _quantities(doc: Doc, letters: Letters, body: Letters) -> Iterator[tuple]:
    for span in doc.spans["quantities"]:
        quantity = span._.quantity
        if quantity.unit and (place := letters.place((span.start_char, span.end_char), body)):
            yield place[0], tuple(quantity.values), quantity.uncertainty, quantity.comparator, quantity.unit


def _uncited(scripts: set[Range], cited: set[Range]) -> set[Range]:
    return {s for s in scripts if not any(s[0] < end and start < s[1] for start, end in cited)}


def _titles(texts: Iterable[str]) -> set[str]:
    return {Letters(text).text.lstrip("0123456789") for text in texts}


def renditions(nlp: Language, paths: list[Path], reader: Callable[[Path], str] = spacy_techtext.read) -> Scores:
    """Shares of body sentences read whole and of paragraph sentences that are the article's; F1 of the rest.

    Sentence ends and quantities (those with a unit) are the pipeline's own, on the JATS. The rest is lxml's.
    """
    whole, clean = Counter[bool](), Counter[bool]()
    tallies = {name: Tally() for name in ("scripts", "quantities", "citations", "headings")}
    for path in paths:
        xml = path.with_suffix(".xml")
        tree, gold, doc = parse_xml(xml), nlp(spacy_techtext.read(xml)), nlp(reader(path))
        text, marks = _body(tree)
        body, letters, folded = Letters(text), Letters(doc.text), _fold(text)

        found = set(_sentences(doc, {"paragraph", "item"}))
        whole.update(s in found for s in _sentences(gold, {"paragraph", "item"}) if len(s) > 20 and s in folded)
        prose = set(_sentences(gold, {"paragraph", "item", "caption", "footnote"}))
        clean.update(s in prose for s in _sentences(doc, {"paragraph"}))

        cited = body.places(marks["cited"], body)
        citations = ((span.start_char, span.end_char) for span in doc.spans["citations"])
        tallies["citations"].add_overlapping(letters.places(citations, body), cited)
        for style in ("sup", "sub"):
            scripts = letters.places(((start, end) for start, end, s in doc._.styles if s == style), body)
            tallies["scripts"].add(_uncited(scripts, cited), _uncited(body.places(marks[style], body), cited))
        tallies["quantities"].add(
            set(_quantities(doc, letters, body)), set(_quantities(gold, Letters(gold.text), body))
        )

        wanted = _titles(e.xpath("string()") for e in tree.xpath("(//body)[1]//sec/title")) - {""}
        optional = (_titles(e.xpath("string()") for e in tree.iter("title")) | UNTITLED) - wanted
        tallies["headings"].add(
            _titles(b.text for b in doc.spans["blocks"] if b.label_ == "heading") - optional, wanted
        )
    shares = {"sentences": share(whole), "clean": share(clean)}
    return shares | {name: tally.f1 for name, tally in tallies.items()}
