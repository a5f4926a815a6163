"""Citations, their links, and the document's say in them. All authors and works are invented."""

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.training import Example

import spacy_techtext

NAMES = ["Orlen", "Li", "van der Berg", "Müller", "O'Neil", "de la Peña", "Ødegård", "Smith-Jones", "McCoy"]


def cited(doc):
    return [(span.text, *span._.citation.targets) for span in doc.spans["citations"]]


def load(**settings):
    return spacy_techtext.load("fast", config={"components": {"techtext_subgrammar": settings}})


def jats(body, references):
    return f"<article><body><p>{body}</p></body><back><ref-list>{references}</ref-list></back></article>"


def numbered(count):
    return "".join(
        f'<ref id="r{n}"><label>{n}</label><mixed-citation>Work.</mixed-citation></ref>' for n in range(1, count + 1)
    )


def xref(number, text=None):
    return f'<xref ref-type="bibr" rid="r{number}">{text or number}</xref>'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"It creeps [{xref(2)}–{xref(4)}].", [("[2–4]", "r2", "r3", "r4")]),
        (f"It creeps{xref(1, '<sup>1</sup>')}<sup>,</sup>{xref(3, '<sup>3</sup>')}.", [("1,3", "r1", "r3")]),
        (f"It creeps ({xref(2, '2–4')}).", [("(2–4)", "r2", "r3", "r4")]),
        (f"It creeps {xref(1, '[1]')}, {xref(4, '[4]')}.", [("[1], [4]", "r1", "r4")]),
        (f"It creeps ({xref(3, 'the rail report')}).", [("(the rail report)", "r3")]),
        (f"It creeps [{xref(4, '1')}].", [("[1]", "r4")]),
        (f"Orlen ({xref(1, '1990')}, {xref(2, '1991')}) agrees.", [("Orlen (1990, 1991)", "r1", "r2")]),
        (f"It creeps [{xref(1)}] and wears [3].", [("[1]", "r1"), ("[3]", "r3")]),
    ],
)
def test_links_of_the_markup(fast, body, expected):
    assert cited(fast(jats(body, numbered(4)))) == expected


def test_one_link_to_several_entries(fast):
    entries = "".join(
        f'<ce:bib-reference id="b{n}"><ce:label>{name}, 2001</ce:label></ce:bib-reference>'
        for n, name in enumerate(["Li", "Wu"])
    )
    link = '<ce:cross-refs refid="b0 b1">Li (2001) and Wu (2001)</ce:cross-refs>'
    source = f"<article><ce:para>{link} agree.</ce:para><ce:bibliography>{entries}</ce:bibliography></article>"
    assert cited(fast(source)) == [("Li (2001)", "b0"), ("Wu (2001)", "b1")]


def test_links_of_a_web_page(fast):
    doc = fast(
        '<html><p>It creeps<sup><a href="#n2">[2]</a></sup>.</p><h2>References</h2><ol><li id="n1">Li, B. (1995). Wear.'
        '<li id="n2"><a href="#top">^</a> Orlen, A. (1990). Creep.</ol></html>'
    )
    assert cited(doc) == [("[2]", "n2")]
    assert doc._.bibliography["n2"].authors == ("Orlen",)


AUTHOR_YEAR_LIST = """

References

Berg, K. van der (2003). On wear. J. Met., 3, 1–4.
Li, B. (2001a). On rails. J. Met., 4, 1–4.
Li, B. (2001b). On wheels. J. Met., 4, 5–9.
Müller, A., & Wu, C. (1999). On dust. J. Met., 2, 1–4.
Müller, A., Ng, D., & Wu, C. (1999). On rust. J. Met., 2, 5–9.
World Rail Organization. (2010). Report on tracks. Geneva."""


@pytest.mark.parametrize(
    ("citation", "titles"),
    [
        ("(Li, 2001b)", ["On wheels"]),
        ("(Li, 2001)", []),
        ("(Muller and Wu, 1999)", ["On dust"]),
        ("(Mueller et al., 1999)", ["On rust"]),
        ("(van der Berg, 2003)", ["On wear"]),
        ("(WRO, 2010)", ["Report on tracks"]),
        ("(Orlen et al., 1990)", []),
    ],
)
def test_author_and_year_find_their_entry(fast, citation, titles):
    doc = fast(f"It creeps {citation}.{AUTHOR_YEAR_LIST}")
    [span] = doc.spans["citations"]
    assert [doc._.bibliography[target].title for target in span._.citation.targets] == titles


def test_the_list_tells_an_author_from_an_event(fast):
    doc = fast(f"In Storm Ada (2005) it broke, as Berg (2003) says.{AUTHOR_YEAR_LIST}")
    assert cited(doc) == [("Berg (2003)", "Berg 2003")]


def test_a_superscript_is_a_footnote_among_authors_and_years(fast):
    assert cited(fast("<p>It creeps (Li, 2001) slowly.<sup>1</sup></p>")) == [("(Li, 2001)",)]
    assert cited(fast("<p>It creeps slowly.<sup>1</sup></p>")) == [("1",)]


def test_a_named_reference_leaves_the_style_to_superscripts(fast):
    doc = fast("Rails wear in tunnels.4 Wheels crack (reviewed in ref. 5).")
    assert cited(doc) == [("4",), ("(reviewed in ref. 5)",)]


def test_numbers_of_citations_and_entries_are_no_quantities(fast):
    doc = fast(f"It creeps by 3 mm (Li, 2001a, p. 12).{AUTHOR_YEAR_LIST}")
    assert [span.text for span in doc.spans["quantities"]] == ["3 mm"]
    assert not list(doc.spans["crossrefs"])


def test_style_setting():
    text = "The constraint (3) holds."
    assert cited(load()(text)) == []
    assert cited(load(citation_style="round")(text)) == [("(3)",)]
    with pytest.raises(ValueError, match="citation_style is 'apa'; choose from square"):
        load(citation_style="apa")


@pytest.mark.parametrize("encoding", ["utf8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_users_words_are_saved_with_the_pipeline(tmp_path, encoding):
    words = tmp_path / "words.toml"
    words.write_bytes('[crossrefs]\r\nfigure = "gráfico"\r\n'.encode(encoding))
    load(citation_words=[str(words)]).to_disk(tmp_path / "saved")
    words.unlink()
    doc = spacy.load(tmp_path / "saved")("Ver Gráfico 2.")
    [span] = doc.spans["crossrefs"]
    assert (span.text, span.label_) == ("Gráfico 2", "figure")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\npartikles = 'van'", "words.toml, line 2: unknown key 'partikles'"),
        ("particles = 3", "words.toml, line 1: particles must be a string"),
        ("crossrefs = 'figure'", "crossrefs must be a table"),
        ("[series]\nonline = 1", "line 2: each entry of series must give a word its prefix"),
        ("tails = ['']", "each entry of tails must have 1 to 80 characters"),
    ],
)
def test_bad_word_files(tmp_path, content, message):
    (tmp_path / "words.toml").write_text(content)
    with pytest.raises(ValueError, match=message):
        load(citation_words=[str(tmp_path / "words.toml")])("Text.")


def test_norwegian(preset):
    doc = preset("nb")("Stål siger (Orlen og Li 1990, s. 4; Wu mfl. 2001), se tabell 2.")
    assert [span._.citation.keys for span in doc.spans["citations"]] == [("Orlen 1990", "Wu 2001")]
    assert [span.label_ for span in doc.spans["crossrefs"]] == ["table"]


def test_on_another_tokenizer():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_subgrammar")
    doc = nlp("It creeps [1,3-4].")
    assert [span._.citation.keys for span in doc.spans["citations"]] == [("1", "3", "4")]
    assert nlp("")._.bibliography == {}


def test_scorer(fast):
    source = jats(f"It creeps [{xref(1)}] and wears [{xref(2)}] (Fig. 1).", numbered(3))
    reference = fast(source.replace('rid="r2"', 'rid="r3"'))
    reference.spans["crossrefs"] = []
    scores = fast.get_pipe("techtext_subgrammar").score([Example(fast(source), reference)])
    assert (scores["citations_f"], scores["citation_links_f"], scores["crossrefs_p"]) == (1.0, 0.5, 0.0)
    unannotated = Example(fast(source), fast.make_doc(source))
    assert fast.get_pipe("techtext_subgrammar").score([unannotated])["citations_f"] is None


@given(
    st.sets(st.integers(1, 60), min_size=1, max_size=12),
    st.sampled_from([" [{}].", " ({}).", ".<sup>{}</sup>", ".{}"]),
    st.sampled_from("-–−"),
    st.sampled_from([",", ", "]),
)
def test_numbers_come_back(fast, numbers, frame, dash, comma):
    firsts = sorted(n for n in numbers if n - 1 not in numbers)
    lasts = sorted(n for n in numbers if n + 1 not in numbers)
    group = comma.join(str(a) if a == b else f"{a}{dash}{b}" for a, b in zip(firsts, lasts, strict=True))
    doc = fast(f"<p>Wheels were shown to crack{frame.format(group)} Rails were shown to wear{frame.format(7)}</p>")
    assert [span._.citation.keys for span in doc.spans["citations"]] == [tuple(map(str, sorted(numbers))), ("7",)]


@given(
    st.lists(
        st.tuples(
            st.sampled_from(NAMES),
            st.sampled_from(["", " et al.", " and Wu", " & Wu", ", Ng, and Wu"]),
            st.sampled_from([", ", " "]),
            st.integers(1901, 1999),
        ),
        min_size=1,
        max_size=5,
        unique_by=lambda work: (work[0], work[3]),
    ),
    st.sampled_from(["", "e.g., ", "see also "]),
)
def test_authors_and_years_come_back(fast, works, lead):
    group = f"({lead}{'; '.join(''.join(map(str, work)) for work in works)})"
    doc = fast(f"Steel creeps {group}.")
    [span] = doc.spans["citations"]
    assert (span.text, span._.citation.keys) == (group, tuple(f"{name} {year}" for name, *_, year in works))


PIECES = [
    *"()[],;.–- \n",
    "\n\n",
    "1",
    "23",
    "2001",
    "a",
    "Li",
    "et al.",
    "and",
    "Fig.",
    "ref.",
    "²",
    "HAZ",
    "References",
]


@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join))
def test_spans_are_ordered_and_have_values(fast, text):
    doc = fast(text)
    for layer, attribute in [("citations", "citation"), ("crossrefs", "crossref"), ("abbreviations", "expansion")]:
        end = 0
        for span in doc.spans[layer]:
            assert end <= span.start < span.end
            assert span._.get(attribute) is not None
            end = span.end


def test_numbered_examples_are_no_citations(fast):
    assert cited(fast("Take this sentence.\n\n(4) Rails wear.\n\nThe short sentence (4) has no object.")) == []


@pytest.mark.parametrize(
    ("text", "citation"), [("It cracks wheels4,5 too.", "4,5"), ("It cracks wheels³⁻⁵ too.", "³⁻⁵")]
)
def test_a_citation_leaves_its_word_alone(fast, text, citation):
    doc = fast(text)
    assert cited(doc) == [(citation,)]
    assert [item.form for item in doc._.items] == ["It", "cracks", "wheels", "$bibref$", "too", "."]


def test_empty_links_within_a_range(fast):
    body = f'It creeps.<sup>{xref(1)}<xref ref-type="bibr" rid="r2"/>−{xref(3)}</sup>'
    assert cited(fast(jats(body, numbered(3)))) == [("1−3", "r1", "r2", "r3")]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_line_ends(fast, line_end):
    doc = fast(f"It creeps (Li,\n2001a) in Fig.\n2.\n\nFigure 2. The rig.{AUTHOR_YEAR_LIST}".replace("\n", line_end))
    assert [span._.citation.targets for span in doc.spans["citations"]] == [("Li 2001a",)]
    assert [span._.crossref.targets for span in doc.spans["crossrefs"]] == [("figure 2",)]
    assert len(doc._.bibliography) == 6


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("It holds CuZr1011121314, a phase.", [("10", "11", "12", "13", "14")]),
        ("We typed rs168192646 and rs12345678.", []),
    ],
)
def test_many_numbers_that_ran_together_after_a_name(fast, text, keys):
    doc = fast(text)
    assert [span._.citation.keys for span in doc.spans["citations"]] == keys


def test_a_users_word_for_ibid_needs_no_bracket_or_digit_near_it(tmp_path):
    (tmp_path / "words.toml").write_text('same_work = "ebenda"')
    config = {"components.techtext_subgrammar.citation_words": [str(tmp_path / "words.toml")]}
    doc = spacy_techtext.load("fast", config=config)("so steht es ebenda, und mehr nicht")
    assert [span.text for span in doc.spans["citations"]] == ["ebenda"]


def test_a_link_on_the_year_alone_that_leads_nowhere(fast):
    doc = fast('<p>It creeps (Orlen et\u00a0al., <a href="#b1">2013</a>; Li, <a href="#b2">1994</a>).</p>')
    assert [span._.citation.keys for span in doc.spans["citations"]] == [("Orlen 2013", "Li 1994")]
    assert not doc.spans["crossrefs"]


def test_a_name_with_its_year_and_number_is_one_citation(fast):
    doc = fast("Rails wear [1]. Wheels crack [2]. We follow the method of Orlen et al. 2002 [3].")
    last = list(doc.spans["citations"])[2:]
    assert [(s.text, s._.citation.keys, s._.citation.role) for s in last] == [
        ("Orlen et al. 2002 [3]", ("3",), "nominal")
    ]


def test_citations_that_lost_their_script_where_powers_kept_theirs(fast):
    nouns = ["tunnels", "bridges", "stations", "curves", "winter", "summer", "deserts", "mountains", "harbours"]
    claims = [f"Rails wear in {noun}{number}." for number, noun in enumerate(nouns, 4)]
    doc = fast(f"<p>It covers 3 m<sup>2</sup>. {' '.join(claims)}</p>")
    assert [span.text for span in doc.spans["citations"]] == [str(number) for number in range(4, 13)]
    few = fast(f"<p>It covers 3 m<sup>2</sup>. {claims[0]}</p>")
    assert not few.spans["citations"]


def test_a_reference_value_is_no_citation(fast):
    doc = fast("The tube ran at ref. 10 mAs and ref. 120 kV.")
    assert not doc.spans["citations"]


def test_a_decimal_is_no_year_with_a_stripped_superscript(fast):
    table = fast("<table><tr><th>Rod</th><th>Length (mm)</th></tr><tr><td>A</td><td>1999.25</td></tr></table>")
    prose = fast("It melts at 1950.25 K.")
    assert [span.text for doc in (table, prose) for span in doc.spans["quantities"]] == ["1999.25", "1950.25 K"]
    dated = fast("The line closed in 1999.25 It never opened again.")
    assert [span._.citation.keys for span in dated.spans["citations"]] == [("25",)]


@pytest.mark.parametrize(
    "text",
    [
        "Loosen the nut (1). Lift the lid (2) from the housing (3).",
        "<ol><li>Remove the cover (1).</li><li>Pull the pin (2) out.</li></ol>",
    ],
)
def test_the_parts_of_a_drawing_are_no_citations(fast, text):
    doc = fast(text)
    assert (list(doc.spans["citations"]), list(doc.spans["quantities"])) == ([], [])
