"""Fuzz the readers of archives, data sets, Word and .spacy files: python -m scripts.fuzz.inputs -max_total_time=180"""

import contextlib
import gzip
import io
import sys
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path

import atheris
import spacy
from spacy.tokens import DocBin

with atheris.instrument_imports(include=["spacy_techtext.batch", "spacy_techtext.reading"]):
    from spacy_techtext.batch.inputs import read_inputs
    from spacy_techtext.core.errors import InputError

LINES = b'{"id": 1, "text": "One."}\n{"text": "Two."}\n'
ROWS = b'An export;\r\nid;text\r\n1;"One; ""two""."\r\n2;Three.\r\n'
RECORD = b"<PubmedArticle><MedlineCitation><PMID>1</PMID><Article>One.</Article></MedlineCitation></PubmedArticle>"
WORD = (
    b'<document><body><p><pPr><outlineLvl val="0"/><numPr><ilvl val="0"/><numId val="1"/></numPr></pPr>'
    b'<r><rPr><vertAlign val="superscript"/><position val="6"/></rPr><t>One</t><sym font="Symbol" char="F06D"/></r></p>'
    b'<tbl><tr><tc><tcPr><gridSpan val="2"/><vMerge val="restart"/></tcPr><p><r><t>2</t></r></p></tc></tr></tbl>'
    b"<p><oMath><f><num><r><t>a</t></r></num><den><r><t>b</t></r></den></f></oMath></p></body></document>"
)


def as_word(body: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("word/document.xml", bytes(body))
    return file.getvalue()


def zipped() -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("é.jsonl", LINES)
        archive.writestr("b.txt", "Three.", zipfile.ZIP_DEFLATED)
    return file.getvalue()


def tarred() -> bytes:
    file, entry = io.BytesIO(), tarfile.TarInfo("é.jsonl")
    entry.size = len(LINES)
    with tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(entry, io.BytesIO(LINES))
    return file.getvalue()[:3072]


# By suffix: a sound file's content, and how it is packed after it has been damaged.
SAMPLES = {
    ".zip": (zipped(), bytes),
    ".tar.gz": (tarred(), gzip.compress),
    ".tgz": (gzip.compress(tarred()), bytes),
    ".jsonl": (LINES, bytes),
    ".ndjson": (LINES.decode().encode("utf-16"), bytes),
    ".jsonl.gz": (gzip.compress(LINES), bytes),
    ".json": (b'[{"id": 1, "text": "One."}, {"text": "Two."}]', bytes),
    ".csv": (ROWS, bytes),
    ".tsv": (ROWS.replace(b";", b"\t"), bytes),
    ".xml.gz": (b"<PubmedArticleSet>" + RECORD * 2 + b"</PubmedArticleSet>", gzip.compress),
    ".docx": (WORD, as_word),
    ".spacy": (
        zlib.decompress(DocBin(store_user_data=True, docs=[spacy.blank("en")("One.")]).to_bytes()),
        zlib.compress,
    ),
}


def check(folder: Path, data: bytes) -> None:
    """Each three bytes of the data say where to damage a sound file, and with what."""
    for suffix, (sound, pack) in SAMPLES.items():
        content, path = bytearray(sound), folder / f"input{suffix}"
        for high, low, byte in zip(data[::3], data[1::3], data[2::3], strict=False):
            content[(high * 256 + low) % len(content)] = byte
        path.write_bytes(pack(content))
        for item in read_inputs([path]):
            assert (item.id + item.name).encode()
            with contextlib.suppress(InputError):
                if not isinstance(item.content, DocBin):  # The inside of a Doc is spaCy's to read.
                    item.text()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        atheris.Setup(sys.argv, lambda data: check(Path(scratch), data))
        atheris.Fuzz()
