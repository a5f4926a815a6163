"""Markdown is read by its suffix or by name, and every token leads back into it."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spacy_techtext

NOTE = """---
title: Care of the mash tun
author: [Example One, Example Two]
date: 2021-03-04
---

# Cleaning {#cleaning}

Rinse with *warm* water, **never** with lye[^lye], and run `tunctl --drain`.
The floor has 4 m<sup>2</sup> &amp; holds ~~20~~ 25 kg; see [cleaning](#cleaning "cleaning") for cleaning.

1. Open the valve.
2. Type cd <folder> there.

> [!WARNING]
> The wort is hot.

```html
<p class="x">Not a paragraph</p>
```

| Part | Note |
|------|------|
| Rake | a \\| b | surplus |

The flow is $q = 3 v$, and it costs $5 or $6.

$$
a < b
$$

![Figure 1. The tun from above](tun.png)

[^lye]: It etches copper.
"""


@pytest.fixture
def markdown(fast):
    return lambda source: fast(fast.tokenizer(source, format="markdown"))


def blocks(doc):
    return [(block.label_, block.text) for block in doc.spans["blocks"]]


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_blocks_and_metadata(markdown, line_end):
    doc = markdown(NOTE.replace("\n", line_end))
    assert blocks(doc) == [
        ("title", "Care of the mash tun"),
        ("heading", "Cleaning"),
        (
            "paragraph",
            "Rinse with warm water, never with lye1, and run tunctl --drain. "
            "The floor has 4 m2 & holds 25 kg; see cleaning for cleaning.",
        ),
        ("item", "Open the valve."),
        ("item", "Type cd <folder> there."),
        ("paragraph", "The wort is hot."),
        ("code", '<p class="x">Not a paragraph</p>'),
        *[("cell", text) for text in ("Part", "Note", "Rake", "a | b", "surplus")],
        ("paragraph", "The flow is q = 3 v, and it costs $5 or $6."),
        ("formula", "a < b"),
        ("caption", "Figure 1. The tun from above"),
        ("footnote", "1 It etches copper."),
    ]
    assert doc._.metadata == {"title": "Care of the mash tun", "authors": ["Example One", "Example Two"], "year": 2021}
    assert [(doc.text[start:end], style) for start, end, style in doc._.styles][:2] == [
        ("warm", "italic"),
        ("never", "bold"),
    ]
    assert "$math$" in [item.form for item in doc._.items]


def test_each_word_leads_to_its_own_place(markdown):
    doc = markdown(NOTE)
    ranges = [doc[token.i : token.i + 1]._.source_range for token in doc if token.is_alpha]
    assert [NOTE[start:end] for start, end in ranges] == [t.text for t in doc if t.is_alpha]
    assert ranges == sorted(set(ranges))
    last = [token.i for token in doc if token.text == "cleaning"][-1]
    assert doc[last : last + 1]._.source_range[0] == NOTE.index("cleaning.\n")


def test_the_suffix_decides_and_a_bare_string_is_never_markdown(fast, tmp_path):
    (tmp_path / "NOTE.MD").write_text("# Tun\n\nIt is **hot**.")
    source = pickle.loads(pickle.dumps(spacy_techtext.read(tmp_path / "NOTE.MD")))
    assert (fast(source)._.format, fast(source).text, fast(source)._.metadata) == (
        "markdown",
        "Tun\n\nIt is hot.",
        {"title": "Tun"},
    )
    assert fast("# Tun\n\nIt is **hot**.")._.format == "plain"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_front_matter_with_any_line_ends(markdown, line_end):
    doc = markdown("---\ntitle: Mash\n---\n\nStir.".replace("\n", line_end))
    assert (doc._.metadata["title"], doc.text.split()[-1]) == ("Mash", "Stir.")
    assert "title" not in doc.text


def test_front_matter_that_is_no_yaml_stays_as_text(markdown):
    assert "heat: [70" in markdown("---\nheat: [70\n---\n\nStir.").text


def test_nesting_past_the_limit_is_refused_rather_than_dropped(markdown):
    with pytest.raises(spacy_techtext.InputError, match=r"line 1.*limit of 100"):
        markdown("> " * 200 + "deep")


SYNTAX = [
    "*",
    "**",
    "_",
    "`",
    "# ",
    "- ",
    "> ",
    "1. ",
    "\n",
    "\n\n",
    "\r\n",
    "\t",
    "    ",
    " ",
    "| ",
    "\\*",
    "&lt;",
    "$",
]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(SYNTAX) | st.just(None), max_size=25))
def test_no_word_is_lost_or_misplaced(fast, pieces):
    source = "".join(piece or f" w{chr(97 + at)}x " for at, piece in enumerate(pieces))
    doc = fast.tokenizer(source, format="markdown")
    words = [f"w{chr(97 + at)}x" for at, piece in enumerate(pieces) if piece is None]
    for word in words:
        span = doc.char_span(doc.text.index(word), doc.text.index(word) + 3, alignment_mode="expand")
        start, end = span._.source_range
        assert start <= source.index(word) < end
