"""One document of 10 MB beside one of 1 MB, each in a process of its own."""

from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.corpora import Corpora
from scripts.runner import Rows, in_new_process

_MEGABYTE = 1_000_000
_ANNOTATE = """
import pathlib, resource, sys, time, spacy_techtext
nlp, text = spacy_techtext.load(sys.argv[1]), pathlib.Path(sys.argv[2]).read_text("utf8")
began = time.process_time()
nlp(text)
peak_bytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.process_time() - began, peak_bytes)
"""


def measure(corpora: Corpora) -> Rows:
    text = "\n\n".join(paragraph.text for paragraph in corpora.craft_paragraphs()) + "\n\n"
    with TemporaryDirectory() as folder:
        paths = [_write(Path(folder), text, megabytes) for megabytes in (1, 10)]
        for name in ("fast", "science"):
            (small, _), (large, peak) = (in_new_process(_ANNOTATE, name, str(path)) for path in paths)
            seconds = {"1 MB seconds": small, "10 MB seconds": large, "ratio": large / small}
            yield f"scaling.{name}", {**seconds, "peak MB": round(peak / _MEGABYTE)}


def _write(folder: Path, text: str, megabytes: int) -> Path:
    """The corpus is repeated where it is too short."""
    path, size = folder / f"{megabytes}.txt", megabytes * _MEGABYTE
    path.write_text((text * (size // len(text) + 1))[:size], "utf8")
    return path
