"""What the OCR engine's word confidences add: CRAFT's text is printed as worn pages, and Tesseract reads it to hOCR."""

import io
import shutil
import subprocess
import textwrap
from collections.abc import Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFilter, ImageFont

import spacy_techtext
from scripts.corpora import Corpora
from scripts.evaluate.ocr import word_errors
from scripts.runner import Rows

_LINES, _COLUMNS, _FONT_SIZE, _LEADING, _MARGIN = 40, 80, 22, 30, 40
_BLUR, _NOISE, _PAPER = (0.9, 1.15), 16, 165


def measure(corpora: Corpora) -> Rows:
    if not shutil.which("tesseract"):
        return
    paths = [path for path in corpora.files("craft/articles/txt", "*.txt") if path.stem in corpora.craft_ids(True)]
    truths = [page for path in paths for page in pages_of(path.read_text("utf8"))]
    sources = [recognized(truth, seed) for seed, truth in enumerate(truths)]
    for is_trained in (False, True):
        nlp = spacy_techtext.load("ocr", enable=["techtext_ocr"])
        texts = [nlp.make_doc(source).text for source in sources]
        if is_trained:
            nlp.get_pipe("techtext_ocr").learn(map(nlp.make_doc, texts))
        left = {
            name: word_errors([doc._.corrected for doc in nlp.pipe(pages)], truths)
            for name, pages in (("with", sources), ("without", texts))
        }
        errors = word_errors(texts, truths)
        name = "confidences" if is_trained else "confidences, without learning"
        yield name, {f"removed {name}": 1 - count / errors for name, count in left.items()}


def pages_of(article: str) -> Iterator[str]:
    """The second and third page of an article's paragraphs."""
    lines = textwrap.wrap(
        " ".join(line for line in article.split("\n") if line.isascii()), _COLUMNS, break_on_hyphens=False
    )
    for start in (_LINES, 2 * _LINES):
        if page := lines[start : start + _LINES]:
            yield "\n".join(page)


def recognized(page: str, seed: int) -> str:
    chance = np.random.default_rng(seed)
    image = Image.new("L", (_COLUMNS * _FONT_SIZE // 2 + 2 * _MARGIN, _LINES * _LEADING + 2 * _MARGIN), 255)
    draw, font = ImageDraw.Draw(image), ImageFont.truetype("LiberationSerif-Regular.ttf", _FONT_SIZE)
    for number, line in enumerate(page.split("\n")):
        draw.text((_MARGIN, _MARGIN + number * _LEADING), line, font=font)
    grey = np.asarray(image.filter(ImageFilter.GaussianBlur(chance.uniform(*_BLUR))))
    worn = io.BytesIO()
    Image.fromarray(grey + chance.normal(0, _NOISE, grey.shape) > _PAPER).save(worn, "PNG")
    command = ["tesseract", "-", "-", "--psm", "6", "hocr"]
    return subprocess.run(command, input=worn.getvalue(), capture_output=True, check=True).stdout.decode()
