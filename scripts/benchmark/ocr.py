"""The time and memory that learning takes, and the speed of correcting beside symspellpy's."""

import random
from pathlib import Path
from tempfile import TemporaryDirectory

import spacy_techtext
from scripts.corpora import Corpora
from scripts.evaluate.ocr import symspell_corrector
from scripts.runner import Rows, cpu_seconds, in_new_process

_PAGE_WORDS = 500
_ERROR_RATE = 0.03
_CONFUSIONS = [("m", "rn"), ("h", "li"), ("l", "1"), ("e", "c"), ("n", "u"), ("d", "cl"), ("i", "l"), ("t", "")]
_LEARN = """
import pathlib, resource, sys, time, spacy_techtext
nlp = spacy_techtext.load("ocr", enable=["techtext_ocr"])
seen, unseen = (pathlib.Path(path).read_text("utf8").split("\\f") for path in sys.argv[1:])
began = time.process_time()
nlp.get_pipe("techtext_ocr").learn(map(nlp.make_doc, seen))
learned = time.process_time()
peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
for doc in nlp.pipe(unseen):
    doc._.corrected
print(learned - began, peak_bytes, time.process_time() - learned)
"""


def measure(corpora: Corpora) -> Rows:
    pages = _misread_pages(corpora)
    unseen, seconds = pages[-200:], {}
    with TemporaryDirectory() as folder:
        paths = Path(folder, "seen.txt"), Path(folder, "unseen.txt")
        paths[1].write_text("\f".join(unseen), "utf8")
        for size in (100_000, 1_000_000):
            paths[0].write_text("\f".join(pages[: size // _PAGE_WORDS]), "utf8")
            seconds[size], peak, correcting = in_new_process(_LEARN, *map(str, paths))
            figures = {"seconds": seconds[size], "peak MB": round(peak / 1e6)}
            yield f"learn {size:,} words", {**figures, "new words corrected a second": _words(unseen) / correcting}
    yield "learn ten times the text", {"ratio": seconds[1_000_000] / seconds[100_000]}
    for name in ("mibio", "tesseract"):
        yield from _correcting(name, [scanned for scanned, _ in corpora.scanned_pages(name)])


def _correcting(name: str, pages: list[str]) -> Rows:
    """With tokenizing, and without reading the dictionary."""
    for label, lesson in (("without learning", []), ("after learning", pages)):
        nlp = spacy_techtext.load("ocr", enable=["techtext_ocr"])
        if lesson:
            nlp.get_pipe("techtext_ocr").learn(map(nlp.make_doc, lesson))
        nlp("Read tlie dictionary first.")
        seconds = cpu_seconds(lambda nlp=nlp: (doc._.corrected for doc in nlp.pipe(pages)))
        yield f"correct {name}, {label}", {"words a second": _words(pages) / seconds}
    correct = symspell_corrector()
    yield f"correct {name}, symspellpy", {"words a second": _words(pages) / cpu_seconds(lambda: map(correct, pages))}


def _misread_pages(corpora: Corpora) -> list[str]:
    """No scanned corpus is large enough, so the articles are repeated with fresh, invented errors each time."""
    articles = corpora.files("craft/articles/txt", "*.txt")
    words = [word for path in articles for word in path.read_text("utf8").split()]
    dice, needed = random.Random(0), 1_100_000
    words = (words * (needed // len(words) + 1))[:needed]
    words = [_misread(word, dice) if dice.random() < _ERROR_RATE else word for word in words]
    return [" ".join(words[start : start + _PAGE_WORDS]) for start in range(0, needed, _PAGE_WORDS)]


def _misread(word: str, dice: random.Random) -> str:
    at = dice.randrange(len(word))
    stray = word[at], dice.choice("abcdefghijklmnopqrstuvwxyz^")
    printed, read = dice.choice([stray, *(confusion for confusion in _CONFUSIONS if confusion[0] in word[at:])])
    return word[:at] + word[at:].replace(printed, read, 1)


def _words(pages: list[str]) -> int:
    return sum(len(page.split()) for page in pages)
