"""Self-contained pages: a template with its style and script inlined, and a policy that forbids all else."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from jinja2 import Environment, StrictUndefined, Template

from spacy_techtext.output import wording

GENERATOR = '<meta name="generator" content="spacy-techtext">'
_THEME = Path(__file__).with_name("theme.css")
_HEAD = """<meta charset="utf-8">
{generator}
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>{style}</style>"""


@cache
def page_template(path: Path) -> Template:
    """The template in this file, with the .css and .js files of the same name as `head` and `script`."""
    style = _THEME.read_text("utf8") + path.with_suffix(".css").read_text("utf8")
    script = path.with_suffix(".js").read_text("utf8")
    # The browser itself then refuses any other script or style, and any request.
    policy = f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; img-src data:"
    constants = {"head": _HEAD.format(generator=GENERATOR, policy=policy, style=style), "script": script}
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    return environment.from_string(path.read_text("utf8"), {**constants, "wording": wording})


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
