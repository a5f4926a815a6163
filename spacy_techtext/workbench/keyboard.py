"""Keys as they are pressed, from a terminal or from whatever else standard input is."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

ESCAPE = "\x1b"
_SEQUENCE = r"\x1b(?:\[[0-9;]*[ -~]|O.)"  # An arrow or function key, whose last letter must not count as a key.
_KEY = re.compile(f"{_SEQUENCE}|.", re.DOTALL)
_END_OF_INPUT = "\x04"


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
