"""Spare the garbage collector from searching, again and again, what a step is still building."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import ParamSpec, TypeVar

_MOST_WAITING = 100_000  # New objects.
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@contextmanager
def collector_paused() -> Iterator[None]:
    """For our own bounded steps alone: never around a yield, or around a user's code."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def putting_off_collection(step: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For steps that run many times in a row.

    A collection starts when an object is made. This makes none outside the pause, so a row of steps needs only one.
    """

    @wraps(step)
    def paused(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not gc.isenabled() or gc.get_count()[0] > _MOST_WAITING:
            return step(*arguments, **keywords)
        gc.disable()
        try:
            return step(*arguments, **keywords)
        finally:
            gc.enable()

    return paused
