"""Read PDFs in a helper process, so that a crash of the PDF library costs one document and not the run.

A request is a line of JSON and the file's bytes, and the answer is a line of JSON. The helper never imports spaCy.
"""

import atexit
import contextlib
import json
import os
import subprocess
import sys
import warnings
from functools import cache
from typing import IO, Any, cast

from spacy_techtext.core.encodings import unpacked
from spacy_techtext.core.errors import InputError
from spacy_techtext.reading.files import FileOptions, read_bytes


def read_isolated(data: bytes, name: str, options: FileOptions) -> str:
    """Do as `read_bytes`, with the same warnings and errors. A crash is an InputError too."""
    data = unpacked(data, name, options.max_bytes)
    if not (data.startswith(b"%PDF-") or name.lower().removesuffix(".gz").endswith(".pdf")):
        return read_bytes(data, name, options)
    if _helper().poll() is not None:
        _stop_helper()
    try:
        answer = _ask(_helper(), data, {"name": name, "options": options, "size": len(data)})
    except (OSError, ValueError):
        _stop_helper()
        raise InputError.at(name, None, "the PDF library crashed on it; it may be damaged or too large") from None
    except BaseException:  # After an interrupt, the next answer would be this request's.
        _stop_helper()
        raise
    for message in answer["warnings"]:
        warnings.warn(message, stacklevel=2)
    if "error" in answer:
        raise InputError(answer["error"])
    return str(answer["source"])


@cache
def _helper() -> "subprocess.Popen[bytes]":
    # Not multiprocessing, which allows no child in a daemonic process such as our workers and Dask's.
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    atexit.register(_stop_helper)
    pipe = subprocess.PIPE
    command = [sys.executable, "-P", "-m", "spacy_techtext.batch.isolation"]
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)


def _stop_helper() -> None:
    with contextlib.suppress(OSError), _helper() as process:
        process.kill()
    _helper.cache_clear()
    atexit.unregister(_stop_helper)


def _ask(process: "subprocess.Popen[bytes]", data: bytes, request: dict[str, Any]) -> dict[str, Any]:
    requests, answers = cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
    requests.writelines([json.dumps(request).encode(), b"\n", data])
    requests.flush()
    return dict(json.loads(answers.readline()))


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # A library's own printing must not get among the answers.
    for request in map(json.loads, sys.stdin.buffer):
        data, name = sys.stdin.buffer.read(request["size"]), request["name"]
        with warnings.catch_warnings(record=True) as caught:
            try:
                answer = {"source": read_bytes(data, name, FileOptions(*request["options"]))}
            except Exception as error:
                answer = {"error": describe_error(error, name)}
        print(json.dumps({**answer, "warnings": [str(one.message) for one in caught]}), file=answers, flush=True)


def describe_error(error: Exception, place: str) -> str:
    """One line that names the document and the cause."""
    return at_place(str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}", place)


def at_place(message: str, place: str) -> str:
    """The message as one line that starts with the document's place."""
    message = " ".join(message.splitlines())
    return message if message.startswith(place) else f"{place}: {message}"


if __name__ == "__main__":
    _serve()
