"""Reading PDFs, before any annotation: time for each page, and time and memory at 200 and 2,000 pages."""

import resource
import shutil
import subprocess
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import pypdfium2

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds, in_new_process

_MEGABYTE = 1_000_000
_READ = """
import resource, sys, time, warnings, spacy_techtext
def peak(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
warnings.simplefilter("ignore")
spacy_techtext.read(sys.argv[1])
before, began = peak(), time.process_time()
source = spacy_techtext.read(sys.argv[2])
print(time.process_time() - began, peak() - before, len(source))
"""


def measure(corpora: Corpora) -> Rows:
    paths = corpora.files("renditions", "*.pdf")
    pages = sum(len(pypdfium2.PdfDocument(path)) for path in paths)
    with warnings.catch_warnings(action="ignore"):
        spacy_techtext.read(paths[0])
        figures = {"pages": pages, "seconds a page": cpu_seconds(lambda: map(spacy_techtext.read, paths)) / pages}
    if shutil.which("pdftotext"):
        figures["pdftotext"] = sum(map(_pdftotext_seconds, paths)) / pages
    yield "pdf.articles", figures
    with TemporaryDirectory() as folder:
        for count in (200, 2_000):
            seconds, memory, size = in_new_process(_READ, str(paths[0]), str(_bound(paths, count, Path(folder))))
            megabytes = {"added MB": round(memory / _MEGABYTE), "source MB": size / _MEGABYTE}
            yield f"pdf.{count}_pages", {"seconds a page": seconds / count, **megabytes}


def _pdftotext_seconds(path: Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(["pdftotext", path, "-"], capture_output=True, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def _bound(paths: list[Path], count: int, folder: Path) -> Path:
    """The articles one after another, as often as it takes to fill so many pages."""
    book, path = pypdfium2.PdfDocument.new(), folder / f"{count}.pdf"
    articles = list(map(pypdfium2.PdfDocument, paths))
    copies = -(-count // sum(map(len, articles)))
    # One call for all copies of an article, so that they share its fonts and pictures.
    for article in articles:
        if wanted := (list(range(len(article))) * copies)[: count - len(book)]:
            book.import_pages(article, wanted)
    book.save(path)
    return path
