"""PDF, images, Word and Markdown as the command's inputs, and marked PDFs and CSV as its outputs."""

import gzip
import json
import os
import shutil
import zipfile
from pathlib import Path

import pypdfium2
import pytest
from reportlab.lib.pdfencrypt import StandardEncryption
from reportlab.pdfgen.canvas import Canvas

PAPERS = Path(__file__).parents[2] / "assets/papers"
WORD = (
    '<w:document xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main">'
    "<w:body><w:p><w:r><w:t>It weighs 3 kg.</w:t></w:r></w:p></w:body></w:document>"
)
# Stands in for a fault in the library: the process that opens this one file dies of a signal.
CRASH = """
import os, signal, pypdfium2

opened = pypdfium2.PdfDocument.__init__

def open_or_crash(self, data, *arguments, **options):
    if b"%crash" in data:
        os.kill(os.getpid(), signal.SIGSEGV)
    opened(self, data, *arguments, **options)

pypdfium2.PdfDocument.__init__ = open_or_crash
"""


def write_pdf(name, *pages, password=None):
    canvas = Canvas(name, encrypt=password and StandardEncryption(password))
    for text in pages:
        canvas.drawString(72, 600, text)
        canvas.showPage()
    canvas.save()


def records(outcome):
    return {record["doc_id"]: record for record in map(json.loads, outcome.out.splitlines())}


def test_each_format_is_known_in_a_folder_and_in_an_archive(annotate):
    Path("in").mkdir()
    write_pdf("in/a.pdf", "The first page has words.", "It weighs 3 kg.")
    Path("in/b.md").write_text("It *weighs* 3 kg.")
    with zipfile.ZipFile("in/c.docx", "w") as word:
        word.writestr("word/document.xml", WORD)
    shutil.make_archive("set", "zip", "in")
    for source in ("in", "set.zip"):
        found = records(annotate(f"{source} --to jsonl")).values()
        rows = [(r["format"], m["sentence_text"], m["page"]) for r in found for m in r["measurements"]]
        assert {text for _, text, _ in rows} == {"It weighs 3 kg."}
        assert {format: page for format, _, page in rows} == {"pdf": 2, "markdown": None, "docx": None}


def test_markdown_keeps_its_format_through_a_stage_that_is_annotated_anew(annotate):
    Path("a.md").write_text("A *heat pump*.")
    Path("terms.csv").write_text("form\nheat pump\n")
    assert annotate("a.md -o a.spacy").code == 0
    assert annotate("a.spacy --lexicon terms.csv --to text").out == "A heat pump.\n"


@pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not on the PATH")
def test_an_image_is_read_by_ocr(annotate):
    write_pdf("a.pdf", "The sample weighs 35 kg.")
    pypdfium2.PdfDocument("a.pdf")[0].render(scale=3, crop=(0, 550, 250, 190)).to_pil().save("a.png")
    [row] = records(annotate("a.png --to jsonl"))["a.png"]["measurements"]
    assert (row["text"], row["page"]) == ("35 kg", 1)


def test_a_password_opens_a_pdf_and_is_not_stored(annotate, monkeypatch):
    write_pdf("a.pdf", "It weighs 3 kg.", password="sesame")
    assert "--password" in annotate("a.pdf").err
    assert "password" in annotate("a.pdf --password wrong --to jsonl -o out").err
    assert annotate("a.pdf --password sesame --to jsonl -o out").code == 0
    assert not any(b"sesame" in path.read_bytes() for path in Path("out").rglob("*") if path.is_file())
    monkeypatch.setenv("TECHTEXT_PASSWORD", "sesame")
    assert annotate("a.pdf -o marked.pdf").code == 0


def test_bad_pdfs_are_named_and_the_run_goes_on(annotate):
    write_pdf("good.pdf", "It weighs 3 kg.")
    write_pdf("long.pdf", "One page.", "Two pages.")
    Path("cut.pdf").write_bytes(Path("good.pdf").read_bytes()[:600])
    outcome = annotate("cut.pdf long.pdf good.pdf --set max_pages=1 --to text")
    assert (outcome.code, outcome.out) == (1, "It weighs 3 kg.\n")
    assert "cut.pdf: the PDF is truncated" in outcome.err
    assert "raise the setting max_pages" in outcome.err


@pytest.mark.skipif(os.name != "posix", reason="it needs POSIX signals")
def test_a_run_goes_on_after_the_pdf_library_has_crashed(techtext, monkeypatch):
    for name in "abc":
        write_pdf(f"{name}.pdf", f"This is document {name}.")
    Path("b.pdf").write_bytes(Path("b.pdf").read_bytes() + b"%crash\n")
    Path("sitecustomize.py").write_text(CRASH)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)
    result = techtext("annotate", "a.pdf", "b.pdf", "c.pdf", "--preset", "fast", "--to", "text")
    assert result.stdout.split() == ["This", "is", "document", "a.", "This", "is", "document", "c."]
    assert (result.returncode, "b.pdf: the PDF library crashed on it" in result.stderr) == (1, True)


def test_a_marked_pdf_has_the_values_as_notes_and_never_replaces_the_input(annotate):
    write_pdf("a.pdf", "It took 2 min.")
    original = Path("a.pdf").read_bytes()
    Path("a.pdf.gz").write_bytes(gzip.compress(original))
    for source in ("a.pdf", "a.pdf.gz"):
        assert annotate(f"{source} -o marked.pdf").code == 0
        page = pypdfium2.PdfDocument(Path("marked.pdf").read_bytes())[0]
        assert pypdfium2.raw.FPDFPage_GetAnnotCount(page) == 1
    assert b"120 s" in Path("marked.pdf").read_bytes().replace(b"\0", b"")
    assert "it is the input" in annotate("a.pdf -o ./a.pdf").err
    assert "it is the input" in annotate("marked.pdf -o marked.pdf").err
    assert "may not be techtext's own" in annotate("marked.pdf -o a.pdf").err
    assert Path("a.pdf").read_bytes() == original


def test_only_pdfs_are_marked(annotate):
    shutil.copytree(PAPERS, "in")
    outcome = annotate("in --to pdf -o out")
    assert [path.name for path in Path("out").glob("*.pdf")] == ["oxide-films.pdf"]
    assert (outcome.code, outcome.err.count("only a PDF can be marked")) == (1, 3)


def test_each_table_becomes_a_csv_file(annotate):
    shutil.copytree(PAPERS, "in")
    assert annotate("in --to csv -o out").code == 0
    names = sorted(path.name for path in Path("out").glob("*.csv"))
    assert names == [f"{name}.table-1.csv" for name in ("lab-notes", "nitride-layers", "oxide-films")]
    assert Path("out", names[1]).read_text("utf-8-sig").splitlines()[:2] == [
        "Layer,Band gap (eV),Thickness (µm)",
        "AlN,6.02,0.35",
    ]
    assert "4 already there" in annotate("in --to csv -o out").err
    assert "holds no table" in annotate("in/titania-coatings.html -o none.csv").err
