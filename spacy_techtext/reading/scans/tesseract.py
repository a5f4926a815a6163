"""Running Tesseract, where it is installed."""

import os
import re
import shutil
import subprocess

from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.scans.formats import read_hocr
from spacy_techtext.reading.scans.model import ScanPage

HOW_TO_INSTALL = (
    "Reading it needs the program Tesseract: `apt install tesseract-ocr`, `brew install tesseract` or "
    "`conda install -c conda-forge tesseract`"
)
_PROGRAM = "tesseract"
_SECONDS_PER_PAGE = 300
_LANGUAGE = re.compile(r"[A-Za-z][\w/]*(?:\+[A-Za-z][\w/]*)*")


def is_installed() -> bool:
    return shutil.which(_PROGRAM) is not None


def recognize(image: bytes, name: str, language: str, pages: int = 1, resolution: int | None = None) -> list[ScanPage]:
    """The words of each page. The data must be an image: Tesseract takes anything else for a list of files."""
    if not _LANGUAGE.fullmatch(language):
        raise InputError(f"ocr_language must be like 'eng' or 'eng+deu', not {language!r}")
    command = [_PROGRAM, "stdin", "stdout", "-l", language, *(["--dpi", str(resolution)] if resolution else [])]
    command += ["--psm", "1", "-c", "tessedit_create_hocr=1"]
    environment = {"OMP_THREAD_LIMIT": "1", **os.environ}  # Its threads cost more than they gain.
    try:
        run = subprocess.run(
            command, input=image, capture_output=True, timeout=_SECONDS_PER_PAGE * pages, env=environment, check=False
        )
    except subprocess.TimeoutExpired:
        raise InputError.at(name, None, f"Tesseract took more than {_SECONDS_PER_PAGE} seconds a page") from None
    complaints = run.stderr.decode("utf8", "replace")
    if missing := [part for part in language.split("+") if f"Failed loading language '{part}'" in complaints]:
        raise InputError.at(
            name, None, f"Tesseract lacks the language {missing[0]}: install tesseract-ocr-{missing[0]}"
        )
    if run.returncode:
        cause = next(iter(complaints.strip().splitlines()), f"exit status {run.returncode}")
        raise InputError.at(name, None, f"Tesseract cannot read the image ({cause})")
    return read_hocr(run.stdout.decode("utf8", "replace"))
