"""Write the invented article assets/papers/oxide-films.pdf: python -m scripts.sample_pdf"""

from pathlib import Path

from reportlab.lib.enums import TA_JUSTIFY
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, NextPageTemplate, PageTemplate, Paragraph, Table

PATH = Path(__file__).parent.parent / "assets/papers/oxide-films.pdf"
WIDTH, HEIGHT = 526, 440
MARGIN, GUTTER, HEAD = 45, 18, 120

TEXT = ParagraphStyle("text", fontName="Times-Roman", fontSize=10, leading=12.5, alignment=TA_JUSTIFY, spaceAfter=5)
TITLE = ParagraphStyle("title", fontName="Helvetica-Bold", fontSize=17, leading=21, spaceAfter=8)
BYLINE = ParagraphStyle("byline", fontName="Helvetica", fontSize=11, leading=14, spaceAfter=8)
HEADING = ParagraphStyle("heading", fontName="Helvetica-Bold", fontSize=11, spaceBefore=8, spaceAfter=5, keepWithNext=1)
SMALL = ParagraphStyle("small", fontName="Times-Roman", fontSize=8.5, leading=10.5)
CAPTION = ParagraphStyle("caption", SMALL, spaceBefore=6, spaceAfter=4, keepWithNext=1)
ENTRY = ParagraphStyle("entry", SMALL, leftIndent=14, firstLineIndent=-14, spaceAfter=2)

ABSTRACT = """This article is a sample: its authors, data and references are invented. We grew thin films of four
semiconductors on glass by spray pyrolysis (SP), and measured how much light they let through. The two oxides are
transparent enough to serve as windows in solar cells."""
SECTIONS = {
    "1. Introduction": [
        """A solar cell needs a front layer that conducts current and passes light. Oxides with a wide band gap do both
        [1], and they can be sprayed from solution without a vacuum [2, 3]. Sulfides are cheaper to process, but they
        absorb the blue part of the spectrum. Here we compare both kinds of film on the same substrate."""
    ],
    "2. Methods": [
        """The precursors were dissolved in 50 mL of ethanol and stirred for 30 min. Each solution was sprayed onto
        glass at 400 °C. The films were annealed at 550 °C for 2 h. Transmittance was recorded between 300 and
        900 nm, and the band gaps were read from the absorption edge as described by Placeholder and Sample [2]."""
    ],
    "3. Results": [
        """The band gap of the ZnO film was 3.28 eV. This value agrees with that of Specimen et al. [1]. The
        TiO<sub>2</sub> film had a band gap of 3.21 eV. The resistivity of the ZnO film was
        4.1 × 10<super>−3</super> Ω cm. Table 1 gives the results for the other two materials.""",
        """These results show that SP gives oxide films which are transparent throughout the visible range. In contrast
        to an earlier report [3], annealing did not change the thickness of the films.""",
    ],
}
ROWS = [("Material", "Band gap (eV)", "Thickness (nm)"), ("SnO<sub>2</sub>", "3.62", "140"), ("CdS", "2.42", "95")]
REFERENCES = [
    "A. Specimen, B. Example, C. Dummy, Transparent oxides for imaginary cells, J. Invented Mater. 12 (2019) 101–109. "
    "doi:10.5555/invented.0001",
    "D. Placeholder, E. Sample, Spraying films that never were, Fictional Coatings 7 (2021) 33–41.",
    "F. Mock, Shrinkage of made-up layers on heating, J. Invented Mater. 15 (2022) 210–214.",
]


def story() -> list[Flowable]:
    parts = [
        NextPageTemplate("later"),
        Paragraph("Optical band gaps of sprayed oxide and sulfide films", TITLE),
        Paragraph("Ada Example and Ben Sample", BYLINE),
        Paragraph("Abstract", HEADING),
        Paragraph(ABSTRACT, TEXT),
    ]
    for heading, paragraphs in SECTIONS.items():
        parts += [Paragraph(heading, HEADING), *(Paragraph(text, TEXT) for text in paragraphs)]
    rules = [("LINEABOVE", (0, 0), (-1, 1), 0.5, "black"), ("LINEBELOW", (0, -1), (-1, -1), 0.5, "black")]
    return [
        *parts,
        Paragraph("<b>Table 1.</b> Properties of the annealed films.", CAPTION),
        Table([[Paragraph(cell, SMALL) for cell in row] for row in ROWS], (56, 74, 78), style=rules),
        Paragraph("References", HEADING),
        *(Paragraph(f"[{number}] {entry}", ENTRY) for number, entry in enumerate(REFERENCES, 1)),
    ]


def columns(height: float) -> list[Frame]:
    width = (WIDTH - 2 * MARGIN - GUTTER) / 2
    return [Frame(left, MARGIN, width, height, 0, 0, 0, 0) for left in (MARGIN, MARGIN + width + GUTTER)]


def draw_furniture(canvas: Canvas, document: BaseDocTemplate) -> None:
    canvas.setFont("Helvetica", 7.5)
    canvas.drawString(MARGIN, HEIGHT - 28, "Journal of Invented Materials 17 (2024), an invented sample")
    canvas.drawRightString(WIDTH - MARGIN, HEIGHT - 28, "doi:10.5555/invented.0103")
    canvas.drawCentredString(WIDTH / 2, 24, str(document.page))


def main() -> None:
    height = HEIGHT - 2 * MARGIN
    head = Frame(MARGIN, HEIGHT - MARGIN - HEAD, WIDTH - 2 * MARGIN, HEAD, 0, 0, 0, 0)
    templates = [
        PageTemplate("first", [head, *columns(height - HEAD - 5)], draw_furniture),
        PageTemplate("later", columns(height), draw_furniture),
    ]
    BaseDocTemplate(str(PATH), pagesize=(WIDTH, HEIGHT), pageTemplates=templates, invariant=True).build(story())


if __name__ == "__main__":
    main()
