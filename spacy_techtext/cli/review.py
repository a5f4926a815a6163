"""techtext review"""

import signal
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from spacy_techtext.output.wording import counted
from spacy_techtext.workbench.decisions import DecisionStore
from spacy_techtext.workbench.review import ReviewSession, keyboard
from spacy_techtext.workbench.sheet import read_sheet


def review(
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help="What techtext suggest wrote.", show_default=False)],
    lexicon: Annotated[
        Path, typer.Option("--lexicon", metavar="FILE", help="The JSONL lexicon to add to; made if need be.")
    ],
    import_only: Annotated[
        bool,
        typer.Option("--import", help="Take the sheet's decision column, over earlier decisions, and ask nothing."),
    ] = False,
) -> None:
    """Accept or reject suggestions, one key for each, or import those marked in a spreadsheet."""
    suggestions, decisions = read_sheet(sheet), DecisionStore(lexicon)
    marked = [s for s in suggestions if s.is_accepted is not None and (import_only or decisions[s.form] is None)]
    if marked:
        decisions.record(marked)
    if marked or import_only:
        typer.echo(f"Imported {counted(len(marked), 'decision')} from {sheet}.")
    try:
        if not import_only:
            signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the terminal is restored.
            with keyboard() as keys:
                ReviewSession(suggestions, decisions, Console(highlight=False)).run(keys)
            typer.echo()
    finally:
        tally = Counter(decisions[suggestion.form] for suggestion in suggestions)
        typer.echo(f"{lexicon}: {tally[True]:,} accepted, {tally[False]:,} rejected, {tally[None]:,} left to review.")
