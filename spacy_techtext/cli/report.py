"""What a run of `techtext annotate` says on standard error: progress, faults as they come, and a closing summary."""

import sys
import threading
import time
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from spacy_techtext.batch.paths import STDIN, find_files
from spacy_techtext.batch.run import CorpusRun
from spacy_techtext.output.wording import counted, one_line

_MOST_LISTED = 20  # Where an errors file has them all.
_SINGULARS = {"quantities": "quantity"}


class Report:
    def __init__(self, run: CorpusRun, files: list[str], output: Path | None) -> None:
        self._run, self._files, self._output = run, files, output
        self._started = time.monotonic()
        self._failures: list[str] = []
        self._documents = self._warnings = 0
        # A bar would garble results that go to the same terminal.
        has_bar = sys.stderr.isatty() and (output is not None or not sys.stdout.isatty())
        columns = BarColumn(), TaskProgressColumn(), TextColumn("{task.description}"), TimeRemainingColumn()
        self._bar = Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not has_bar
        )
        self._task = self._bar.add_task("starting", total=None)
        run.on_progress, run.on_failure, run.on_warning = self._advance, self._fail, self._warn

    def __enter__(self) -> None:
        if not self._bar.disable:
            self._bar.start()
            if STDIN not in self._files:  # Listing millions of files must not hold up the work.
                threading.Thread(target=self._measure, daemon=True).start()

    def __exit__(self, *_: object) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def summarize(self, stopped_by: str = "") -> None:
        """A single document that went to standard output needs no summary."""
        tally = self._run.tally
        if tally.met > 1 or (self._output and tally.met > tally.failed):
            self._say(self._totals())
            if counts := [counted(n, _SINGULARS.get(name, name[:-1]), name) for name, n in tally.counts.items() if n]:
                self._say(", ".join(counts))
        for failure in self._failures:
            self._say(f"techtext: {failure}")
        if tally.failed > len(self._failures):
            self._say(f"techtext: and {tally.failed - len(self._failures):,} more")
        if tally.failed and self._run.output.errors_file and tally.met > 1:
            self._say(f"The failures are listed in {self._run.output.errors_file}.")
        if stopped_by:
            self._say(f"techtext: {stopped_by}")

    def _totals(self) -> str:
        tally = self._run.tally
        place = f" to {self._output}" if self._output else ""
        parts = [
            f"Wrote {counted(tally.written, 'document')}{place} in {time.monotonic() - self._started:.1f} s",
            tally.earlier and f"{tally.earlier:,} already there",
            tally.repeated and f"{tally.repeated:,} given twice",
            self._warnings and counted(self._warnings, "warning"),
            tally.failed and f"{tally.failed:,} failed",
        ]
        return f"{'; '.join(part for part in parts if isinstance(part, str))}."

    def _measure(self) -> None:
        total = 0
        for file in find_files(self._files, self._run.job.reading.include):
            try:
                total += file.path.stat().st_size
            except OSError:
                continue  # The run itself reports it.
        self._bar.update(self._task, total=total or None)

    def _advance(self, size: int) -> None:
        self._documents += 1
        self._bar.update(self._task, advance=size, description=counted(self._documents, "document"))

    def _fail(self, message: str) -> None:
        if len(self._failures) < _MOST_LISTED or not self._run.output.errors_file:
            self._failures.append(message)

    def _warn(self, message: str) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_LISTED:
            self._say(f"warning: {message}")

    def _say(self, line: str) -> None:
        print(one_line(line), file=sys.stderr)
