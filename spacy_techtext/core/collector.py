"""Disable cyclic garbage collection while a component runs."""

import gc
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

_MOST_UNCOLLECTED = 100_000  # Objects.
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def without_collection(step: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a bounded step of our own: never a generator, and never one that calls a user's code."""

    @wraps(step)
    def paused(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if not gc.isenabled():
            return step(*arguments, **keywords)
        # Only a new object starts a collection, and a loop over steps may make none between them.
        if gc.get_count()[0] > _MOST_UNCOLLECTED:
            gc.collect(0)
        gc.disable()
        try:
            return step(*arguments, **keywords)
        finally:
            gc.enable()

    return paused
