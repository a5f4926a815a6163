"""Runs the modules of scripts/evaluate or scripts/benchmark, prints their figures and files them as JSON.

A module defines `measure(corpora)`, which yields rows: a name, and its figures by name.
"""

import argparse
import functools
import importlib
import json
import pkgutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import spacy_techtext
from scripts.corpora import Corpora

Scores = dict[str, float]
Rows = Iterator[tuple[str, Scores]]

# Shared pipelines by preset. A module that changes or times a pipeline loads its own.
preset = functools.cache(spacy_techtext.load)


def cpu_seconds(work: Callable[[], object]) -> float:
    """The processor time of a call. If it returns an iterator, as `nlp.pipe` does, that is used up too."""
    began = time.process_time()
    if isinstance(result := work(), Iterator):
        for _ in result:
            pass
    return time.process_time() - began


def in_new_process(code: str, *arguments: str) -> list[float]:
    """The numbers that this Python code prints."""
    output = subprocess.run([sys.executable, "-c", code, *arguments], stdout=subprocess.PIPE, text=True, check=True)
    return [float(number) for number in output.stdout.split()]


def main(kind: str) -> None:
    package = importlib.import_module(f"scripts.{kind}")
    known = [module.name for module in pkgutil.iter_modules(package.__path__) if not module.name.startswith("_")]
    parser = argparse.ArgumentParser(f"python -m scripts.{kind}", description=package.__doc__)
    parser.add_argument("modules", nargs="*", default=["all"], help=f"all, or some of: {', '.join(known)}")
    parser.add_argument("--corpora", type=Path, default=Path("assets/corpora"), help="the folder of the corpora")
    parser.add_argument("--split", choices=["dev", "test"], default="dev")
    parser.add_argument("--output", type=Path, default=Path("metrics", kind), help="a folder for MODULE.json")
    args = parser.parse_args()
    if unknown := sorted(set(args.modules) - {"all", *known}):
        parser.error(f"there is no module {unknown[0]!r}; choose from {', '.join(known)}")
    if not args.corpora.is_dir():
        parser.error(f"there is no folder {args.corpora}; run `spacy project assets`, or name a copy of the corpora")
    args.output.mkdir(parents=True, exist_ok=True)
    empty = []
    for name in known if "all" in args.modules else args.modules:
        module = importlib.import_module(f"{package.__name__}.{name}")
        figures = _report(name, module.measure, Corpora(args.corpora, args.split))
        (args.output / f"{name}.json").write_text(json.dumps(figures, indent=2) + "\n", "utf8")
        if not figures:
            empty.append(name)
    if empty:
        sys.exit(f"no figures from: {', '.join(empty)}")


def _report(name: str, measure: Callable[[Corpora], Iterable[tuple[str, Scores]]], corpora: Corpora) -> dict:
    """The module's rows, up to the first that needs a corpus or a peer which is not there."""
    figures = {}
    try:
        for row, scores in measure(corpora):
            figures[row] = scores
            print(f"{row:32}", *(f"{key} {_shown(value)}" for key, value in scores.items()), sep="  ", flush=True)
    except FileNotFoundError as error:
        if not Path(error.filename or "").is_relative_to(corpora.root):
            raise
        print(f"{name}: the rest is skipped, since {error.filename} is missing", file=sys.stderr)
    except ModuleNotFoundError as error:
        print(f"{name}: the rest is skipped, since {error.name} is missing; install the extra `peers`", file=sys.stderr)
    return figures


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 or isinstance(value, int) else f"{value:.4f}"
