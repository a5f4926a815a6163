"""Scans through Tesseract, and the files of OCR engines."""

import io
import shutil

import pytest
from pdf.pages import LEFT, PROSE, SENTENCE, Pages, blocks, rendered

from spacy_techtext import Box, InputError, LimitError
from spacy_techtext.reading.boxes import word_confidences

needs_tesseract = pytest.mark.skipif(not shutil.which("tesseract"), reason="Tesseract is not installed")

ALTO = """<?xml version="1.0"?><alto xmlns="http://www.loc.gov/standards/alto/ns-v4#">
<Description><MeasurementUnit>pixel</MeasurementUnit></Description><Layout><Page/><Page>
<TopMargin><TextBlock><TextLine><String CONTENT="17"/></TextLine></TextBlock></TopMargin>
<PrintSpace><TextBlock><TextLine><String CONTENT="Oil&amp;gas" HPOS="10" VPOS="20" WIDTH="30" HEIGHT="10" WC="0.9"/>
<SP/><String CONTENT="boi" HPOS="50" VPOS="20" WIDTH="30" HEIGHT="10" WC="0.4" SUBS_TYPE="HypPart1"
SUBS_CONTENT="boilers"/><HYP CONTENT="-"/></TextLine><TextLine><String CONTENT="lers" HPOS="10" VPOS="40" WIDTH="30"
HEIGHT="10" WC="0.8" SUBS_TYPE="HypPart2" SUBS_CONTENT="boilers"/></TextLine></TextBlock></PrintSpace></Page></Layout>
</alto>"""
WORDS = [("Oil&amp;gas", 10, 20, 90), ("boi-", 50, 20, 40), ("lers", 10, 40, 80)]


def page_xml():
    words = [
        f'<Word><Coords points="{x},{y} {x + 30},{y + 10}"/><TextEquiv conf="0.{sure}"><Unicode>{text}</Unicode>'
        "</TextEquiv></Word>"
        for text, x, y, sure in WORDS
    ]
    again = "<TextEquiv><Unicode>the same words again</Unicode></TextEquiv>"
    return (
        '<?xml version="1.0"?><PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"><Page>'
        '<TextRegion type="page-number"><TextEquiv><Unicode>17</Unicode></TextEquiv></TextRegion><TextRegion>'
        f"<TextLine>{words[0]}{words[1]}{again}</TextLine><TextLine>{words[2]}</TextLine>{again}</TextRegion></Page></PcGts>"
    )


def hocr():
    words = [
        f"<span class='ocrx_word' title='bbox {x} {y} {x + 30} {y + 10}; x_wconf {sure}'>{text}</span> "
        for text, x, y, sure in WORDS
    ]
    lines = f"<span class='ocr_line'>{words[0]}{words[1]}</span><span class='ocr_line'>{words[2]}</span>"
    return f"<html><body><div class='ocr_page'><p class='ocr_par'>{lines}</p></div></body></html>"


@pytest.fixture(scope="module")
def scan():
    return rendered(Pages().lines(LEFT, 200, PROSE, size=12))


def saved(image, format, **settings):
    file = io.BytesIO()
    image.save(file, format, **settings)
    return file.getvalue()


@pytest.mark.parametrize(
    ("format", "source", "page"), [("alto", ALTO, 2), ("page", page_xml(), 1), ("hocr", hocr(), 1)]
)
def test_an_engines_file_gives_text_boxes_and_confidences(fast, format, source, page):
    doc = fast(source)
    assert (doc._.format, doc.text, doc._.source) == (format, "Oil&gas boilers", source)
    assert doc[-1:]._.boxes == [Box(page, 50, 20, 80, 30), Box(page, 10, 40, 40, 50)]
    assert word_confidences(doc) == [(0, 7, 0.9), (8, 15, 0.4)]


def test_page_xml_is_read_in_its_stated_order(fast):
    regions = "".join(
        f'<TextRegion id="{name}" type="{kind}"><TextEquiv><Unicode>{text}</Unicode></TextEquiv></TextRegion>'
        for name, kind, text in (("a", "paragraph", "It leaks."), ("b", "heading", "Faults"))
    )
    order = '<RegionRefIndexed index="1" regionRef="a"/><RegionRefIndexed index="0" regionRef="b"/>'
    doc = fast(
        f"<PcGts><Page><ReadingOrder><OrderedGroup>{order}</OrderedGroup></ReadingOrder>{regions}</Page></PcGts>"
    )
    assert blocks(doc) == [("heading", "Faults"), ("paragraph", "It leaks.")]


def test_hocr_with_a_box_for_each_character(fast):
    words = "".join(
        "<span class='ocrx_word'>" + "".join(f"\n <span class='ocrx_cinfo'>{c}</span>" for c in word) + "\n</span>\n"
        for word in ("15", "min")
    )
    assert fast(f"<html><div class='ocr_page'><span class='ocr_line'>{words}</span></div></html>").text == "15 min"


@needs_tesseract
@pytest.mark.parametrize("format", ["PNG", "JPEG"])
def test_an_image_is_read_with_boxes_in_pixels(read_file, scan, format):
    doc = read_file(saved(scan.crop((0, 500, 1200, 800)), format), "scan")
    assert doc.text == SENTENCE
    assert doc[:1]._.boxes == [pytest.approx(Box(1, 150, 72, 206, 108), abs=8)]
    assert min(confidence for _, _, confidence in word_confidences(doc)) > 0.5


@needs_tesseract
def test_a_tiff_has_pages_and_an_empty_one_is_reported(read_file, scan):
    page = scan.crop((0, 450, 1200, 900))
    with pytest.warns(UserWarning, match="page 1: OCR found no text"):
        doc = read_file(saved(page.point(lambda _: 255), "TIFF", save_all=True, append_images=[page]), "scan.tif")
    assert (doc.text, doc[:1]._.boxes[0].page) == (SENTENCE, 2)


@needs_tesseract
def test_a_scanned_page_among_others_is_read_with_boxes_in_points(read_file, scan):
    doc = read_file(Pages().lines(LEFT, 200, ["The first page has its text."], size=12).turn().scan(scan))
    assert doc.text == f"The first page has its text.\n\n{SENTENCE}"
    assert doc[8:9]._.boxes == [pytest.approx(Box(2, 50, 191, 69, 202), abs=3)]


@needs_tesseract
def test_a_missing_language_is_named(read_file, scan):
    with pytest.raises(InputError, match="lacks the language xyz"):
        read_file(saved(scan, "PNG"), "scan.png", ocr_language="xyz")
    with pytest.raises(InputError, match="ocr_language must be like"):
        read_file(saved(scan, "PNG"), "scan.png", ocr_language="--help")


@needs_tesseract
def test_a_scanned_page_is_held_to_the_limit_on_pixels(read_file, scan):
    with pytest.raises(LimitError, match=r"page 1: a scan of .*max_pixels"):
        read_file(Pages().scan(scan), max_pixels=100_000)


def test_without_tesseract_the_message_says_how_to_get_it(read_file, scan, monkeypatch):
    monkeypatch.setenv("PATH", "")
    for content in (saved(scan, "PNG"), Pages().scan(scan)):
        with pytest.raises(InputError, match="apt install tesseract-ocr"):
            read_file(content)
    with pytest.warns(UserWarning, match="page 2: a scan or picture was not read.*apt install"):
        assert read_file(Pages().lines(LEFT, 200).turn().scan(scan)).text == SENTENCE


def test_the_hidden_text_of_an_earlier_ocr_is_used(read_file, scan, monkeypatch):
    monkeypatch.setenv("PATH", "")
    pdf = Pages().scan(scan)
    pdf.canvas.addLiteral("3 Tr")
    assert read_file(pdf.lines(LEFT, 200, PROSE, size=12)).text == SENTENCE
