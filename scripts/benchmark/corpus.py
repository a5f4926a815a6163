"""`techtext annotate` on a corpus: what Parquet adds, a worker's memory, and two jobs against one.

The last is in wall-clock time, so it needs two idle cores. TECHTEXT_ARTICLES sets the corpus's size (1,000).
"""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path

import psutil
from spacy.tokens import Doc

import spacy_techtext
from scripts.corpora import Corpora
from scripts.runner import Rows, cpu_seconds
from spacy_techtext.output import write_parquet

_TAG_OR_LONG_WORD = re.compile(r"<[^<>]*>|&\w+;|(?P<word>[a-z]{7,})")
_LETTERS = str.maketrans("0123456789", "bcdfghjklm")
_SHARE_OF_NEW_WORDS = 4  # One long word in four: some hundreds an article, as in a real corpus.


def measure(corpora: Corpora) -> Rows:
    sources = [spacy_techtext.read(path) for corpus in ("craft", "stm") for path in corpora.articles(corpus)]
    sources.sort(key=lambda source: zlib.crc32(source.encode()))
    count = int(os.environ.get("TECHTEXT_ARTICLES", 1_000))
    with tempfile.TemporaryDirectory() as scratch:
        yield "parquet", _parquet_cost(sources[:count], Path(scratch, "tables"))
        paths = [Path(scratch, "in", f"{number:06}.xml") for number in range(count)]
        paths[0].parent.mkdir()
        for number, (path, source) in enumerate(zip(paths, islice(cycle(sources), count), strict=True)):
            path.write_text(_with_new_words(source, number), "utf8")
        _, _, few_megabytes = _run(paths[: count // 10], Path(scratch, "few"), jobs=1)
        one_seconds, core_seconds, one_megabytes = _run([paths[0].parent], Path(scratch, "one"), jobs=1)
        two_seconds, _, two_megabytes = _run([paths[0].parent], Path(scratch, "two"), jobs=2)
        written = sum(path.stat().st_size for path in Path(scratch, "one").glob("*/*.parquet"))
    yield (
        "memory",
        {
            f"mb_at_{count // 10}": few_megabytes,
            f"mb_at_{count}": one_megabytes,
            "growth": one_megabytes / few_megabytes,
            "mb_each_of_two_jobs": two_megabytes,
        },
    )
    yield "jobs", {"seconds_one": one_seconds, "seconds_two": two_seconds, "speed_up": one_seconds / two_seconds}
    yield (
        "six million articles",
        {"core_hours": core_seconds / count * 6e6 / 3600, "parquet_gb": written / count * 6e6 / 1e9},
    )


def _parquet_cost(sources: list[str], folder: Path) -> dict[str, float]:
    nlp, annotating = spacy_techtext.load("science"), 0.0
    write_parquet([(nlp(sources[0]), "")], folder / "warm-up")

    def annotated() -> Iterator[tuple[Doc, str]]:
        nonlocal annotating
        for number, source in enumerate(sources):
            began = time.process_time()
            doc = nlp(source)
            annotating += time.process_time() - began
            yield doc, str(number)

    total = cpu_seconds(lambda: write_parquet(annotated(), folder / "timed"))
    return {"seconds_an_article": annotating / len(sources), "added_share": total / annotating - 1}


def _with_new_words(source: str, number: int) -> str:
    """Mere copies would bring no new words, and so would hide a vocabulary that grows."""
    prefix = str(number).translate(_LETTERS)

    def changed(found: re.Match[str]) -> str:
        is_new = found["word"] and zlib.crc32(found[0].encode()) % _SHARE_OF_NEW_WORDS == 0
        return prefix + found[0] if is_new else found[0]

    return _TAG_OR_LONG_WORD.sub(changed, source)


def _run(inputs: list[Path], output: Path, jobs: int) -> tuple[float, float, float]:
    """A run's seconds on the clock and of the processor, and the megabytes of its largest process."""
    command = [sys.executable, "-m", "spacy_techtext", "annotate", "--to", "parquet", "-o", output, f"--jobs={jobs}"]
    before, peak = os.times(), 0
    with psutil.Popen([*command, *inputs]) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                peak = max(peak, *(each.memory_info().rss for each in [process, *process.children()]))
            time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return after.elapsed - before.elapsed, cpu, peak / 1e6
