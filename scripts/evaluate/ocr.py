"""The net share of word errors removed from scanned pages, and the share of words left alone in their true text."""

import re
from collections.abc import Callable
from functools import cache, partial

from rapidfuzz.distance import Levenshtein

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, Scores

_LINE_END_HYPHEN = re.compile(r"-\s*\n\s*")
_EDGES = ".,;:!?\"'()“”‘’"


def measure(corpora: Corpora) -> Rows:
    for name in ("mibio", "tesseract"):
        pages = corpora.scanned_pages(name)
        yield name, _scores(partial(_ours, learn=True), pages)
        yield f"{name}, without learning", _scores(partial(_ours, learn=False), pages)
        yield f"{name}, symspellpy", _scores(_symspell, pages)


def _ours(texts: list[str], *, learn: bool) -> list[str]:
    """Learning sees only the text that it is to correct."""
    nlp = spacy_techtext.load("ocr", enable=["techtext_ocr"])
    if learn:
        nlp.get_pipe("techtext_ocr").learn(map(nlp.make_doc, texts))
    return [doc._.corrected for doc in nlp.pipe(texts)]


def _symspell(texts: list[str]) -> list[str]:
    correct = symspell_corrector()
    return [correct(_LINE_END_HYPHEN.sub("", text)) for text in texts]


def symspell_corrector() -> Callable[[str], str]:
    """Word by word with the package's English dictionary, keeping case and leaving alone what has no letters."""
    from importlib.resources import files

    from symspellpy import SymSpell, Verbosity

    speller = SymSpell()
    speller.load_dictionary(str(files("symspellpy") / "frequency_dictionary_en_82_765.txt"), 0, 1)

    @cache
    def correct(word: str) -> str:
        if len(word) < 3 or not any(map(str.isalpha, word)):
            return word
        return speller.lookup(word, Verbosity.TOP, include_unknown=True, transfer_casing=True)[0].term

    return partial(re.compile(r"\w+(?:'\w+)*").sub, lambda match: correct(match[0]))


def _scores(correct: Callable[[list[str]], list[str]], pages: list[tuple[str, str]]) -> Scores:
    scanned, true = map(list, zip(*pages, strict=True))
    errors = partial(word_errors, truths=true)
    size = sum(len(_words(text)) for text in true)
    return {"removed": 1 - errors(correct(scanned)) / errors(scanned), "unharmed": 1 - errors(correct(true)) / size}


def word_errors(texts: list[str], truths: list[str]) -> int:
    return sum(Levenshtein.distance(_words(text), _words(truth)) for text, truth in zip(texts, truths, strict=True))


def _words(text: str) -> list[str]:
    """Words, with line-end hyphens closed up and the punctuation at their edges ignored."""
    text = _LINE_END_HYPHEN.sub("", text).replace("æ", "ae").replace("Æ", "AE")
    return [bare for word in text.split() if (bare := word.strip(_EDGES).replace("-", ""))]
