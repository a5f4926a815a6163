"""Write docs/api.md from the docstrings of the public interface: python -m scripts.api_reference"""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import spacy_techtext
from spacy_techtext import output, types

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
_OPENING = """# API reference

This page is generated from the docstrings by `python -m scripts.api_reference`. The examples start from this:

```pycon
>>> import spacy, spacy_techtext
>>> from spacy_techtext.output import *
>>> nlp = spacy_techtext.load()
```

Add a component by its factory's name, with `nlp.add_pipe`; its arguments are its [settings](settings.md). Each also has
the usual methods of a spaCy `Pipe`.
"""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Yields|Raises|Example):\n", re.MULTILINE)
_FIELD = re.compile(r"^(\*{0,2}\w+): ", re.MULTILINE)
_SPACY_METHODS = """add_label finish_update from_bytes from_disk match pipe predict prepare rehearse restore score
set_annotations state to_bytes to_disk update use_params count index"""


def public_objects() -> dict[str, dict[str, Any]]:
    """By chapter, then by the name under which each is imported."""
    named = {name: getattr(spacy_techtext, name) for name in sorted(spacy_techtext.__all__)}
    classes = {name: own for name, own in named.items() if inspect.isclass(own)}
    errors = {name: own for name, own in classes.items() if issubclass(own, Exception)}
    return {
        "Functions": {name: own for name, own in named.items() if name not in classes},
        "Output": {f"output.{name}": getattr(output, name) for name in output.__all__},
        "Components": {name: own for name, own in classes.items() if name not in types.__all__},
        "Values": {name: own for name, own in classes.items() if name in types.__all__ and name not in errors},
        "Errors": errors,
    }


def reference() -> str:
    parts = [_OPENING]
    for chapter, objects in public_objects().items():
        parts.append(f"## {chapter}\n")
        for name, own in objects.items():
            parts += [f"### `{name}{'' if inspect.isclass(own) else _signature(own)}`\n", *_markdown(own.__doc__)]
            for member_name, member in vars(own).items() if inspect.isclass(own) else ():
                is_public = member_name[0] != "_" and member_name not in _SPACY_METHODS.split()
                if is_public and (inspect.isfunction(member) or isinstance(member, property)) and member.__doc__:
                    signature = _signature(member) if inspect.isfunction(member) else ""
                    parts += [f"#### `{name}.{member_name}{signature}`\n", *_markdown(member.__doc__)]
    return "\n".join(parts)


def _signature(function: Any) -> str:
    parameters = [own for own in inspect.signature(function).parameters.values() if own.name != "self"]
    return str(inspect.Signature([own.replace(annotation=inspect.Parameter.empty) for own in parameters]))


def _markdown(docstring: str | None) -> Iterator[str]:
    description, *sections = _SECTION.split(inspect.cleandoc(docstring or ""))
    yield f"{description.strip()}\n"
    for title, body in zip(sections[::2], (textwrap.dedent(body).strip() for body in sections[1::2]), strict=True):
        if title == "Example":
            yield f"```pycon\n{body}\n```\n"
        elif title in ("Args", "Attributes", "Raises"):
            _, *fields = _FIELD.split(body)
            rows = zip(fields[::2], (" ".join(text.split()).replace("|", r"\|") for text in fields[1::2]), strict=True)
            heading = {"Args": "Argument", "Attributes": "Attribute", "Raises": "Error"}[title]
            yield f"| {heading} | Meaning |\n|---|---|\n" + "".join(f"| `{name}` | {text} |\n" for name, text in rows)
        else:
            yield f"{title}: {' '.join(body.split())}\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf8")
