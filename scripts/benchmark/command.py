"""What the command adds: its start, short documents beside `nlp.pipe`, and the export of .spacy files of two sizes.

Start-up is set aside by subtracting a run over the first few documents, on both sides.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import srsly

from scripts.benchmark._command import run_command
from scripts.corpora import Corpora
from scripts.runner import Rows, in_new_process

_FIRST, _TENTH, _ALL = 200, 600, 4_200
_PIPE = """
import sys, time, srsly, spacy_techtext
nlp, texts = spacy_techtext.load("science"), [row["text"] for row in srsly.read_jsonl(sys.argv[1])]
first = int(sys.argv[2])
for part in (texts[:first], texts[first:]):
    began = time.process_time()
    for _ in nlp.pipe(part):
        pass
print(time.process_time() - began)
"""


def measure(corpora: Corpora) -> Rows:
    yield "command.help", {"seconds": min(run_command("--help").seconds for _ in range(5))}
    paragraphs = [paragraph.text for paragraph in corpora.craft_paragraphs()]
    texts = (paragraphs * (_ALL // len(paragraphs) + 1))[:_ALL]  # The corpus is repeated where it is too short.
    with TemporaryDirectory() as scratch:
        first, tenth, whole = paths = [_write(Path(scratch), texts[:count]) for count in (_FIRST, _TENTH, _ALL)]
        [piped] = in_new_process(_PIPE, str(whole), str(_FIRST))
        shares = {to: (_annotate(whole, to) - _annotate(first, to)) / piped for to in ("parquet", "jsonl", "spacy")}
        yield "command.over_nlp_pipe", shares
        _annotate(tenth, "spacy")
        start, small, large = (_annotate(path.with_suffix(".to-spacy"), "parquet") for path in paths)
        seconds = {f"{_TENTH - _FIRST} Docs seconds": small - start, f"{_ALL - _FIRST} Docs seconds": large - start}
        yield "command.export_spacy", seconds | {"ratio": (large - start) / (small - start)}


def _write(folder: Path, texts: list[str]) -> Path:
    srsly.write_jsonl(path := folder / f"{len(texts)}.jsonl", [{"text": text} for text in texts])
    return path


def _annotate(path: Path, to: str) -> float:
    output = path.with_suffix(f".to-{to}" if path.is_file() else ".exported")
    return run_command("annotate", path, "--to", to, "-o", output).cpu_seconds
