"""PDFs for the tests, drawn line by line. All places are in points from the top left of the page."""

import io
import re

import pypdfium2
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

WIDTH, HEIGHT = 600, 800
LEFT, RIGHT = 50, 315  # Where the columns start.
ROMAN, BOLD, ITALIC = "Times-Roman", "Times-Bold", "Times-Italic"
_FONTS = {"*": BOLD, "/": ITALIC}
_RISES = {"^": 0.35, "_": -0.2}

PROSE = (
    "The samples were kept in a closed box until their mass had",
    "settled, and each of them was then cut by hand into thin",
    "and even pieces, which were weighed on the same balance",
    "as before and put back into the box for another week.",
)
SENTENCE = " ".join(PROSE)


class Pages:
    def __init__(self, **settings):
        self._file = io.BytesIO()
        self.canvas = Canvas(self._file, (WIDTH, HEIGHT), invariant=True, pageCompression=0, **settings)

    def line(self, x, y, text, font=ROMAN, size=10):
        """`^{…}` and `_{…}` are scripts, `*{…}` is bold and `/{…}` italic. Returns where the line ends."""
        for mark, marked, plain in re.findall(r"([_^*/])\{(.*?)\}|((?:(?![_^*/]\{).)+)", text):
            own = _FONTS.get(mark, font), size * (0.7 if mark in _RISES else 1)
            self.canvas.setFont(*own)
            self.canvas.drawString(x, HEIGHT - y + _RISES.get(mark, 0) * size, marked or plain)
            x += stringWidth(marked or plain, *own)
        return x

    def lines(self, x, y, texts=PROSE, font=ROMAN, size=10, pitch=1.2):
        for index, text in enumerate(texts):
            self.line(x, y + index * pitch * size, text, font, size)
        return self

    def rows(self, y, rows, columns=(50, 150, 220, 290), font=ROMAN, size=9, pitch=14):
        for index, row in enumerate(rows):
            for x, text in zip(columns, row, strict=False):
                self.line(x, y + index * pitch, text, font, size)
        return self

    def rules(self, *levels, left=46, right=290):
        for y in levels:
            self.canvas.line(left, HEIGHT - y, right, HEIGHT - y)
        return self

    def walls(self, places, top, bottom):
        for x in places:
            self.canvas.line(x, HEIGHT - top, x, HEIGHT - bottom)
        return self

    def scan(self, image):
        self.canvas.drawImage(ImageReader(image), 0, 0, WIDTH, HEIGHT)
        return self

    def turn(self):
        self.canvas.showPage()
        return self

    def __bytes__(self):
        if not self._file.tell():
            self.canvas.save()
        return self._file.getvalue()


def rendered(pdf, scale=3):
    """The first page as a picture."""
    return pypdfium2.PdfDocument(bytes(pdf))[0].render(scale, grayscale=True).to_pil()


def blocks(doc):
    return [(block.label_, block.text) for block in doc.spans["blocks"]]


def texts(doc, label):
    return [block.text for block in doc.spans["blocks"] if block.label_ == label]


def grids(doc):
    return [[[cell.text if cell else "" for cell in row] for row in span._.table.rows] for span in doc.spans["tables"]]


def styled(doc, style):
    return [doc.text[start:end] for start, end, name in doc._.styles if name == style]
