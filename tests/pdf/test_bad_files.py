"""Encrypted, damaged and oversized files."""

import contextlib
import io
import random
import warnings

import pytest
from pdf.pages import LEFT, SENTENCE, Pages
from PIL import Image

from spacy_techtext import InputError, LimitError


def picture(format, pages=1):
    file, image = io.BytesIO(), Image.new("L", (300, 200), "white")
    image.save(file, format, **({"save_all": True, "append_images": [image] * (pages - 1)} if pages > 1 else {}))
    return file.getvalue()


def test_an_encrypted_pdf_needs_its_password(read_file):
    pdf = Pages(encrypt="sesame").lines(LEFT, 200)
    with pytest.raises(InputError, match=r"paper\.pdf: the PDF is encrypted; give its password"):
        read_file(pdf)
    with pytest.raises(InputError, match="the password is wrong"):
        read_file(pdf, password="barley")
    assert read_file(pdf, password="sesame").text == SENTENCE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (bytes(Pages().lines(LEFT, 200))[:-300], "the PDF is truncated"),
        (b"%PDF-1.7\nnothing\n%%EOF\n", "the PDF is damaged"),
        *((picture(format)[:40], "the image is truncated or damaged") for format in ("PNG", "JPEG", "TIFF")),
    ],
    ids=["truncated", "hollow", "png", "jpeg", "tiff"],
)
def test_a_damaged_file_is_named_with_the_cause(read_file, content, cause):
    with pytest.raises(InputError, match=rf"paper\.pdf: {cause}"):
        read_file(content)


@pytest.mark.parametrize("content", [bytes(Pages().turn().turn().turn()), picture("TIFF", 3)], ids=["pdf", "tiff"])
def test_the_limit_on_pages(read_file, content):
    with pytest.raises(LimitError, match="max_pages"):
        read_file(content, max_pages=2)


@pytest.mark.parametrize("format", ["PNG", "JPEG", "TIFF"])
def test_the_limit_on_pixels(read_file, format):
    with pytest.raises(LimitError, match=r"page 1: an image of 60,000 pixels.*max_pixels"):
        read_file(picture(format), "scan", max_pixels=59_999)


def test_a_blank_pdf_is_not_passed_over_in_silence(read_file):
    with pytest.warns(UserWarning, match="every page is blank"):
        assert read_file(Pages().turn()).text == ""


def test_random_damage_gives_text_or_a_clear_error(read_file, monkeypatch):
    monkeypatch.setenv("PATH", "")
    sound = bytes(Pages().lines(LEFT, 200).rows(300, [["Oak", "1.5", "x^{2}"]] * 4).rules(290, 304, 347))
    chance, start, read = random.Random(1), sound.index(b"stream"), 0
    for _ in range(60):
        data = bytearray(sound)
        for _ in range(6):
            data[chance.randrange(start, len(data))] = chance.choice(b"0123456789.- ")
        with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
            read += "balance" in read_file(data).text
    assert read > 20
