"""Fuzz the readers of PDF, images and OCR formats: python -m scripts.fuzz.pdf -max_total_time=180

Damage to a PDF's bytes mostly tries PDFium, so the data is taken as a list of things to draw on sound pages.
"""

import contextlib
import io
import os
import sys
import warnings

import atheris
from reportlab.pdfgen.canvas import Canvas

with atheris.instrument_imports(include=["spacy_techtext.reading.pdf", "spacy_techtext.reading.scans"]):
    import spacy_techtext
    from spacy_techtext.core.errors import InputError
    from spacy_techtext.reading.boxes import word_confidences
    from spacy_techtext.reading.pdf.convert import convert_pdf
    from spacy_techtext.reading.scans.images import image_sizes

_TEXTS = (
    "The samples were kept in a closed box until their mass had|settled, and each of them was cut into thin pie-|"
    "ces as before.|References|Abstract|Table 1. Mass|Table 1. Cont.|Figure 2|(Continued)|Algorithm 1|I. Aims|"
    "II. Trials|2.1 Lids|1.|[1]|(2)|1|2|3|4|4.5|12 ± 3|•|• Close it|-|x = 3|¨|A|W I D E S T|a@example.org|"
    "Ada Example, Ben Sample|"
    "Mass ......... 6|Keywords: boxes|1. Abel, A., Baker, B. (2001). Boxes, lids. J. Box. 4, 1.|<&>|WARNING|oC"
)
FONTS = ("Times-Roman", "Times-Bold", "Times-Italic", "Courier", "Symbol", "ZapfDingbats")
SIZES = (10, 10, 10, 7, 8.5, 13, 24, 0.2)
STEPS = (0, 0, 12, 12, 12, 14, 24, -3, 3, 60, -120)
ROOTS = {"alto": "<alto>", "page": "<PcGts>", "hocr": "<html><div class='ocr_page'>"}
_MARKUP = (
    "<Page>|<TextBlock>|<TextLine>|</TextLine>|<TopMargin>|<HYP/>|<TextRegion id='a'>|</TextRegion>|<Word>|</Word>|"
    "<String CONTENT='a b-' HPOS='1' VPOS='2' WIDTH='9' HEIGHT='4' WC='.5' STYLE='bold'/>|<TableRegion>|<Unicode>|"
    "<String CONTENT='&amp;' SUBS_TYPE='HypPart1' SUBS_CONTENT='x'/>|<Coords points='1,2 3'/>|</Unicode>|"
    "<TextEquiv conf='9'>|<RegionRefIndexed index='1' regionRef='a'/>|<p class='ocr_par'>|</p>|</span>|<sup>|</sup>|"
    "<span class='ocr_line' title='bbox 1 2 3 4; baseline 0 1'>|<span class='ocrx_word' title='x_wconf 50'>|"
    "<![CDATA[|]]>|&#32;|&#0;|&lt;|word|-| |\n"
)

TEXTS, MARKUP = _TEXTS.split("|"), _MARKUP.split("|")

NLP = spacy_techtext.load("fast")


def drawn(data: bytes) -> bytes:
    """Each five bytes say what to draw, and how far from the thing before."""
    file = io.BytesIO()
    canvas, y, end = Canvas(file, (600, 800)), 700, 50.0
    for what, across, down, font, size in zip(*(data[start::5] for start in range(5)), strict=False):
        x, y = end + across % 8 if across > 200 else 50 + 25 * (across % 20), (y - STEPS[down % len(STEPS)]) % 800
        if what < 200:
            text, style = TEXTS[what % len(TEXTS)], (FONTS[font % 16 % len(FONTS)], SIZES[size % len(SIZES)])
            canvas.setFont(*style)
            canvas.drawString(x, y, text)
            end = x + canvas.stringWidth(text, *style)
        elif what < 240:
            canvas.rect(x - 3, y - 3, (0, 4, 100, 300)[font % 4], (0, 4, 14, 70)[size % 4], fill=what % 2)
        elif what < 250:
            canvas.showPage()
        else:
            canvas.transform(0, 1, -1, 0, 700, 0)
    canvas.showPage()
    canvas.save()
    return file.getvalue()


def check(data: bytes) -> None:
    for signature in (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*"):
        with contextlib.suppress(InputError):
            image_sizes(signature + data, "image", 10)
    markup = "".join(MARKUP[byte % len(MARKUP)] for byte in data)
    for root in ROOTS.values():
        doc = NLP.make_doc(root + markup)
        assert all(box.page > 0 for box in doc[:]._.boxes)
        assert all(0 <= confidence <= 1 for _, _, confidence in word_confidences(doc))
    try:
        source = convert_pdf(drawn(data), "drawn.pdf")
    except InputError as error:
        if "Tesseract" in str(error):
            return
        raise
    doc = NLP.make_doc(source)
    assert doc._.format == "pdf"
    assert all(box.left < box.right and box.page > 0 for box in doc[:]._.boxes)


if __name__ == "__main__":
    os.environ["PATH"] = ""  # Tesseract would take most of the time.
    warnings.simplefilter("ignore")
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
