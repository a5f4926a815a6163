"""The interactive review: show each suggestion, and read one key for it."""

import codecs
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from spacy_techtext.workbench.decisions import DecisionStore
from spacy_techtext.workbench.sheet import Suggestion, printable

_ACTIONS = ("accept", "category", "reject", "skip", "undo", "quit")
_KEYS = {action[0]: action for action in _ACTIONS} | {"y": "accept", "n": "reject"}
_OUTCOMES = {True: ("accepted", "green"), False: ("rejected", "red"), None: ("skipped", "yellow")}
_BACKSPACE = ("\x7f", "\b")
_ENTER = ("\n", "\r")

ESCAPE = "\x1b"
_SEQUENCE = r"\x1b(?:\[[0-9;]*[ -~]|O.)"  # An arrow or function key, whose last letter must not count as a key.
_KEY = re.compile(f"{_SEQUENCE}|.", re.DOTALL)
_END_OF_INPUT = "\x04"


class ReviewSession:
    def __init__(self, sheet: Sequence[Suggestion], decisions: DecisionStore, console: Console) -> None:
        self._sheet = sheet
        self._decisions = decisions
        self._console = console
        self._categories = sorted({suggestion.category for suggestion in sheet} | decisions.accepted.categories)

    def run(self, keys: Iterator[str]) -> None:
        queue = list(reversed(range(len(self._sheet))))
        history: list[tuple[int, bool | None]] = []
        while queue or history:
            if queue and self._decisions[self._sheet[queue[-1]].form] is not None:
                queue.pop()  # It was decided in an earlier run, or under another spelling.
                continue
            action = self._ask(queue[-1] if queue else None, keys)
            if action == "quit":
                return
            if action == "undo":
                queue += self._undo(history)
            elif decided := self._decided(self._sheet[queue[-1]], action, keys):
                if decided.is_accepted is not None:
                    self._decisions.record([decided])
                history.append((queue.pop(), decided.is_accepted))
                outcome, colour = _OUTCOMES[decided.is_accepted]
                self._say(f"{outcome} as {decided.category}" if decided.is_accepted else outcome, colour)

    def _ask(self, row: int | None, keys: Iterator[str]) -> str:
        actions = _ACTIONS[-2:] if row is None else _ACTIONS
        self._console.print()
        if row is None:
            self._console.print("That was the last one.")
        else:
            self._show(row)
        menu = Text("  ").join(Text.assemble((f"[{action[0]}]", "bold"), action[1:]) for action in actions)
        self._console.print(Text.assemble("  ", menu))
        chosen = (_KEYS[key] for key in map(str.lower, keys) if _KEYS.get(key) in actions)
        return next(chosen, "quit")

    def _show(self, row: int) -> None:
        suggestion = self._sheet[row]
        uses = f"×{suggestion.occurrences:,} in {suggestion.documents:,} document{'s' * (suggestion.documents != 1)}"
        place = f"{row + 1:,}/{len(self._sheet):,}"
        heading = ((place, "dim"), "  ", (suggestion.form, "bold"), "  ", (suggestion.category, "cyan"), "  ")
        self._console.print(Text.assemble(*heading, (uses if suggestion.occurrences else "", "dim")))
        context = Text(printable(suggestion.context))
        context.highlight_words([suggestion.form], "bold underline", case_sensitive=False)
        for line in filter(None, (Text(printable(suggestion.reason), "dim"), context)):
            self._console.print(Padding(line, (0, 2), expand=False))

    def _decided(self, suggestion: Suggestion, action: str, keys: Iterator[str]) -> Suggestion | None:
        if action != "category":
            return suggestion._replace(is_accepted={"accept": True, "reject": False}.get(action))
        choices = Text("  ").join(Text.assemble((str(n), "bold"), ":", c) for n, c in enumerate(self._categories, 1))
        self._console.print(Padding(choices, (0, 2), expand=False))
        self._console.print("  Accept as (a number or a name, then Enter): ", end="")
        typed = self._line(keys).strip()
        known = {name.lower(): name for name in self._categories}
        known |= {str(number): name for number, name in enumerate(self._categories, 1)}
        if not typed or (typed.isdigit() and typed not in known):
            self._say(f"there is no category {typed}" if typed else "unchanged", "yellow")
            return None
        category = known.get(typed.lower(), "_".join(typed.upper().split()))
        if category not in self._categories:
            self._categories.append(category)
        return suggestion._replace(category=category, is_accepted=True)

    def _line(self, keys: Iterator[str]) -> str:
        """Nothing after Escape, or where the input ends first."""
        typed, output = "", self._console.file
        for key in keys:
            if key in (*_ENTER, ESCAPE):
                self._console.print()
                return typed if key in _ENTER else ""
            if key in _BACKSPACE and typed:
                typed = typed[:-1]
                output.write("\b \b")
            elif key.isprintable():
                typed += key
                output.write(key)
            output.flush()
        return ""

    def _undo(self, history: list[tuple[int, bool | None]]) -> list[int]:
        if not history:
            self._say("nothing to undo", "yellow")
            return []
        row, was_accepted = history.pop()
        if was_accepted is not None:
            self._decisions.record([self._sheet[row]._replace(is_accepted=None)])
        self._say(f"undone: {self._sheet[row].form} is no longer {_OUTCOMES[was_accepted][0]}", "yellow")
        return [row]

    def _say(self, message: str, colour: str) -> None:
        self._console.print(Text(f"  {message}", colour))


@contextmanager
def keyboard() -> Iterator[Iterator[str]]:
    if not sys.stdin.isatty():
        yield iter(lambda: sys.stdin.read(1), "")
    elif sys.platform == "win32":
        import typer

        yield iter(typer.getchar, "")
    else:
        import termios
        import tty

        terminal = sys.stdin.fileno()
        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal, termios.TCSANOW)
            yield _pressed(terminal)
        finally:
            termios.tcsetattr(terminal, termios.TCSADRAIN, before)


def _pressed(terminal: int) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(sys.stdin.encoding)("ignore")
    while typed := os.read(terminal, 1024):
        for key in _KEY.findall(decoder.decode(typed)):
            if key == _END_OF_INPUT:
                return
            yield key
