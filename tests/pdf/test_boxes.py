"""The way back to the page: boxes, and the marked PDF."""

import ctypes
from pathlib import Path

import pypdfium2
import pytest
from pdf.pages import HEIGHT, LEFT, PROSE, Pages
from pypdfium2 import raw
from spacy.tokens import Doc, DocBin

import spacy_techtext
from spacy_techtext.output.marked_pdf import is_marked_pdf, marked_pdf

SAMPLE = Path("assets/papers/oxide-films.pdf")


@pytest.fixture(scope="module")
def sample(fast):
    return fast(spacy_techtext.read(SAMPLE))


def marks(data, password=None):
    """The page, the note and the text under each annotation."""
    found = []
    for number, page in enumerate(pypdfium2.PdfDocument(data, password=password), 1):
        for index in range(raw.FPDFPage_GetAnnotCount(page)):
            mark, area, note = raw.FPDFPage_GetAnnot(page, index), raw.FS_RECTF(), (ctypes.c_ushort * 500)()
            raw.FPDFAnnot_GetRect(mark, area)
            raw.FPDFAnnot_GetStringValue(mark, b"Contents", note, 1000)
            raw.FPDFPage_CloseAnnot(mark)
            under = page.get_textpage().get_text_bounded(area.left + 1, area.bottom + 1, area.right - 1, area.top - 1)
            found.append((number, bytes(note).decode("utf-16-le").rstrip("\0"), under.strip()))
    return found


def test_each_word_of_the_sample_is_in_its_box(sample):
    pages = [page.get_textpage() for page in pypdfium2.PdfDocument(SAMPLE)]
    words = [token for token in sample if token.is_alpha and len(token) > 1]
    assert len(words) > 200
    for token in words:
        ((page, left, top, right, bottom),) = sample[token.i : token.i + 1]._.boxes
        middle = pages[page - 1].page.get_height() - (top + bottom) / 2
        assert pages[page - 1].get_text_bounded(left + 1, middle - 2, right - 1, middle + 1).strip() == token.text


def test_a_span_has_a_box_for_each_line(read_file):
    pdf = Pages()
    right = pdf.line(LEFT, 660, PROSE[0])
    boxes = read_file(pdf.turn().lines(LEFT, 200, PROSE[1:]))[:]._.boxes
    assert [box.page for box in boxes] == [1, 2, 2, 2]
    assert boxes[0] == pytest.approx(spacy_techtext.Box(1, LEFT, 652, right, 662), abs=1)


def test_boxes_survive_storing(fast, sample):
    stored = DocBin(store_user_data=True, docs=[sample]).to_bytes()
    copies = [*DocBin().from_bytes(stored).get_docs(fast.vocab), Doc(fast.vocab).from_bytes(sample.to_bytes())]
    boxes = [span._.boxes for span in sample.spans["quantities"]]
    assert all(boxes)
    assert [[span._.boxes for span in copy.spans["quantities"]] for copy in copies] == [boxes, boxes]


def test_other_formats_have_no_boxes(fast):
    assert fast("<p>It weighs 5 g.</p>")[:]._.boxes == []


def test_the_marked_pdf_has_each_value_on_its_text(sample):
    marked = marked_pdf(sample, SAMPLE.read_bytes())
    found = {under: note for _, note, under in marks(marked)}
    assert "3.28" in found["3.28 eV"]
    assert "eV" in found["3.62"]
    assert "Specimen" in found["[1]"]
    assert (is_marked_pdf(marked), is_marked_pdf(SAMPLE.read_bytes())) == (True, False)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_marks_follow_a_rotated_and_cropped_page(read_file, tmp_path, rotation):
    document = pypdfium2.PdfDocument(bytes(Pages().lines(LEFT, 200, [*PROSE, "It weighed 25 kg in the end."])))
    document[0].set_cropbox(20, 30, 500, HEIGHT - 40)
    document[0].set_rotation(rotation)
    document.save(tmp_path / "turned.pdf")
    data = (tmp_path / "turned.pdf").read_bytes()
    assert "25 kg" in [under for _, _, under in marks(marked_pdf(read_file(data), data))]


def test_an_encrypted_pdf_stays_encrypted(read_file):
    data = bytes(Pages(encrypt="sesame").lines(LEFT, 200, ["It weighed 25 kg in the end."]))
    marked = marked_pdf(read_file(data, password="sesame"), data, password="sesame")
    assert [under for _, _, under in marks(marked, "sesame")] == ["25 kg"]
    with pytest.raises(spacy_techtext.InputError, match="encrypted"):
        read_file(marked)


def test_only_the_pdf_that_was_read_can_be_marked(fast, sample):
    with pytest.raises(spacy_techtext.InputError, match="not read from this PDF"):
        marked_pdf(sample, bytes(Pages().lines(LEFT, 200)))
    with pytest.raises(spacy_techtext.InputError, match="only a PDF can be marked"):
        marked_pdf(fast("It weighs 5 g."), SAMPLE.read_bytes())
