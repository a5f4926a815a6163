"""Files in whatever encoding they were saved."""

import gzip
import pickle

import pytest

from spacy_techtext import read

WESTERN = "The café’s oven ran at 200 °C ± 5 for 3 µs – naïvely.\n"
RUSSIAN = "Насос работал два дня, затем давление упало, и мы заменили уплотнение на новое.\n" * 3


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "file.txt").write_bytes(data)
        return tmp_path / "file.txt"

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings(saved, encoding, pack):
    assert read(saved(pack(WESTERN.encode(encoding)))) == WESTERN


def test_an_undeclared_legacy_encoding(saved):
    assert read(saved(RUSSIAN.encode("cp1251"))) == RUSSIAN


@pytest.mark.parametrize("head", ['<?xml version="1.0" encoding="ISO-8859-7"?>', '<meta charset="iso-8859-7">'])
def test_a_declared_encoding(saved, head):
    assert read(saved(f"{head}<p>α</p>".encode("iso-8859-7"))).endswith("<p>α</p>")


def test_a_stale_declaration_is_overruled(saved):
    assert read(saved('<?xml version="1.0" encoding="ISO-8859-1"?><p>α</p>'.encode())).endswith("<p>α</p>")


def test_the_guess_can_be_overruled(saved):
    assert read(saved("é".encode("mac-roman")), encoding="mac-roman") == "é"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"{\\rtf1 Rope}", r"file\.txt: this is an RTF file"),
        ("pump,насос\n".encode("cp1251"), r"file\.txt: its encoding cannot be told"),
        (b"GIF89a", r"file\.txt: this is an image"),
        (bytes(range(256)), r"file\.txt: this is a binary file"),
        (gzip.compress(b"words" * 99)[:-9], r"file\.txt: the gzip data is damaged"),
        ("αβγ δεζ\nηθι".encode() + b"\xff", r"file\.txt, line 2: byte 0xff"),
    ],
    ids=["rtf", "too-short-to-tell", "image", "binary", "gzip", "utf-8"],
)
def test_what_is_not_text_is_refused_by_name(saved, data, message):
    with pytest.raises(ValueError, match=message):
        read(saved(data))


def test_what_gzip_unpacks_to_is_limited(saved):
    with pytest.raises(ValueError, match=r"limit.*max_bytes"):
        read(saved(gzip.compress(b" " * 100_000)), max_bytes=1_000)


@pytest.mark.parametrize(
    ("label", "encoding", "text"),
    [
        ("gb2312", "gbk", "镕"),
        ("Shift_JIS", "cp932", "①㎜"),
        ("iso-8859-9", "cp1254", "“ş”"),
        ("x-sjis", "cp932", "温"),
    ],
)
def test_a_label_means_what_it_does_to_a_browser(saved, label, encoding, text):
    assert read(saved(f'<meta charset="{label}"><p>{text}</p>'.encode(encoding))).endswith(f"<p>{text}</p>")


def test_markdown_keeps_its_format_when_pickled(fast, tmp_path):
    (tmp_path / "NOTES.MD.gz").write_bytes(gzip.compress(b"Use **cold** water."))
    doc = fast(pickle.loads(pickle.dumps(read(tmp_path / "NOTES.MD.gz"))))
    assert (doc._.format, doc.text, doc._.source) == ("markdown", "Use cold water.", "Use **cold** water.")
    assert doc[1:2]._.source_range == (6, 10)


def test_other_text_is_an_exact_string_which_any_tokenizer_takes(saved):
    assert type(read(saved(b"<p>Rope.</p>"))) is str


def test_a_web_archive_gives_its_page(tmp_path):
    head = 'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="B"\r\n\r\n--B\r\n'
    part = "Content-Type: text/html\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n<p>At 5 =C2=B0=\r\nC.</p>"
    (path := tmp_path / "page.MHTML").write_bytes(f"{head}{part}\r\n--B--\r\n".encode())
    assert read(path) == "<p>At 5 °C.</p>"
    path.write_bytes(head.encode())
    with pytest.raises(ValueError, match=r"page\.MHTML: this web archive holds no HTML page"):
        read(path)
