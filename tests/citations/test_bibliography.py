"""Reference lists. All authors and works are invented."""

import pytest

ENTRIES = [
    "Orlen A, Li B. Creep of steel. J Met. 1990;3:1-4.",
    "Wu C. Where are we now? J Met. 1992;5:7-9.",
    "Rail Atlas",
    "van der Berg D, Ng E. Fatigue of wheels. J Met. 1995;8:2-6.",
]


@pytest.mark.parametrize(
    "written",
    [
        "Orlen A, Müller BC. Creep of steel. J Met. 1990;3(2):1987-94.",
        "Orlen, A., & Müller, B. C. (1990). Creep of steel. Journal of Metals, 3, 1–4.",
        "Orlen, A. and Müller, B.C., 1990. Creep of steel. J. Met. 3, 1–4.",
        "Orlen, Anna, and Bo Müller. 1990. “Creep of steel.” Metals 3: 4.",
        '[1] A. Orlen and B. C. Müller, "Creep of steel," in Proc. Met., 1990, pp. 1-4.',
        "1. Orlen, A. & Müller, B. C. Creep of steel. Metals 171, 737–738 (1990).",
        "Orlen and Müller, 1990 A. Orlen, B.C. Müller. Creep of steel. Metals. 3. 1990. 1–4",
        "Orlen A, Müller BC (1990) Creep of\n    steel. J Met 3: 1–4.",
        "Orlen A, Müller BC, …. Creep of steel. J Met. 1990. 3. 1–4",
    ],
)
def test_styles(fast, written):
    [entry] = fast(f"It creeps.\n\nReferences\n\n{written}")._.bibliography.values()
    assert (entry.authors, entry.year, entry.title) == (("Orlen", "Müller"), 1990, "Creep of steel")
    assert entry.span.text == written


def test_identifiers(fast):
    doc = fast(f"It creeps.\n\nReferences\n\n7. {ENTRIES[0]} (https://doi.org/10.1000/a(90)1-x). PMID: 123456.")
    entry = doc._.bibliography["7"]
    assert (entry.label, entry.doi, entry.pmid) == ("7", "10.1000/a(90)1-x", "123456")


def test_fields_of_the_markup(fast):
    doc = fast(
        '<article><back><ref-list><ref id="r1"><label>1.</label><element-citation>'
        "<name><surname>Orlen</surname><given-names>A</given-names></name><collab>Rail Group</collab>"
        '<person-group person-group-type="editor"><name><surname>Li</surname></name></person-group>'
        "<article-title>Creep of <italic>steel</italic></article-title><source>J Met</source><year>1990a</year>"
        '<pub-id pub-id-type="doi">10.1000/creep</pub-id><pub-id pub-id-type="pmid">123</pub-id>'
        "</element-citation></ref></ref-list></back></article>"
    )
    entry = doc._.bibliography["r1"]
    assert (entry.label, entry.authors, entry.year) == ("1", ("Orlen", "Rail Group"), 1990)
    assert (entry.title, entry.doi, entry.pmid) == ("Creep of steel", "10.1000/creep", "123")


@pytest.mark.parametrize("heading", ["References\n\n", ""])
@pytest.mark.parametrize("label", ["", "{}. ", "[{}] "])
@pytest.mark.parametrize("gap", ["\n\n", "\r\n\r\n"])
def test_numbers_find_their_entry(fast, heading, label, gap):
    entries = gap.join(label.format(number) + entry for number, entry in enumerate(ENTRIES, 1))
    thanks = "Total RNA was a gift in 1999."
    doc = fast(f"It wears [4].\n\n{thanks}\n\n{heading}{entries}\n\nThe authors thank the yard.")
    assert list(doc._.bibliography) == ["1", "2", "3", "4"]
    [span] = doc.spans["citations"]
    assert doc._.bibliography[span._.citation.targets[0]].span.text.endswith(ENTRIES[3])


def test_an_entry_a_line(fast):
    lines = "\n".join(ENTRIES[n] for n in (0, 1, 3))
    assert [entry.year for entry in fast(f"It wears.\n\n{lines}")._.bibliography.values()] == [1990, 1992, 1995]


def test_a_list_in_one_line(fast):
    doc = fast(f"It wears.\n\nReferences\n\n[1] {ENTRIES[0]} [2] {ENTRIES[1]}")
    assert [entry.authors[0] for entry in doc._.bibliography.values()] == ["Orlen", "Wu"]


def test_fields_that_stripping_ran_together(fast):
    doc = fast("It creeps (Orlen and Li 1990).\n\nReferences\n\nOrlenABLiCCreep of steelMetals199031114")
    assert doc.spans["citations"][0]._.citation.targets == ("Orlen 1990",)


def test_a_dash_repeats_the_authors_and_ids_stay_apart(fast):
    doc = fast("It creeps.\n\nReferences\n\nOrlen, A. 1990. Creep.\n\n———. 1990. Wear.")
    assert {name: entry.title for name, entry in doc._.bibliography.items()} == {
        "Orlen 1990": "Creep",
        "Orlen 1990#2": "Wear",
    }


def test_prose_is_no_list(fast):
    paragraphs = ["Total RNA was taken in 1999.", "Mouse DNA was cut in 2001.", "Orlen A. and we met in 2003."]
    assert fast("\n\n".join(paragraphs))._.bibliography == {}


def test_wrapped_entries_with_given_names(fast):
    doc = fast(
        "It creeps.\n\nReferences\nAnna B. Orlen. 1990. Creep of steel. Oslo: Fjord\nPress, Bergen, NO.\n"
        "Bo Li, C. Wu and Dag van der Berg.\n1992. Wear of rails. In Ng, E., editor,\nRail Notes, pages 1-9.\n"
        "Eva Ng and F. Orlen. 1995. Rust.\nMetals, 3:1-4."
    )
    assert [(entry.authors, entry.year, entry.title) for entry in doc._.bibliography.values()] == [
        (("Orlen",), 1990, "Creep of steel"),
        (("Li", "Wu", "van der Berg"), 1992, "Wear of rails"),
        (("Ng", "Orlen"), 1995, "Rust"),
    ]


@pytest.mark.parametrize("indent", ["", "    "])
def test_wrapped_entries(fast, indent):
    wrapped = "\n".join(ENTRIES[n].replace(" J Met.", f"\n{indent}J Met.") for n in (0, 1, 3))
    doc = fast(f"It wears.\n\nReferences\n\n{wrapped}")
    assert [(entry.authors[0], entry.year) for entry in doc._.bibliography.values()] == [
        ("Orlen", 1990),
        ("Wu", 1992),
        ("van der Berg", 1995),
    ]


@pytest.mark.parametrize(("first", "second"), [("", "Web sources"), ("Rails\n\n", "Wheels")])
def test_a_subheading_is_no_entry(fast, first, second):
    doc = fast(f"It wears [3].\n\nReferences\n\n{first}{ENTRIES[0]}\n\n{ENTRIES[1]}\n\n{second}\n\n{ENTRIES[3]}")
    assert [entry.year for entry in doc._.bibliography.values()] == [1990, 1992, 1995]
    assert doc.spans["citations"][0]._.citation.targets == ("3",)


@pytest.mark.parametrize(
    ("written", "doi"),
    [
        ("doi:10.1000/\n  j.met.1990.03", "10.1000/j.met.1990.03"),
        ("doi:10.1000/j.met.\n1990.03", "10.1000/j.met.1990.03"),
        ("doi:10.1000/j.met.19\n90.03.", "10.1000/j.met.1990.03"),
        ("https://doi.org/10.\n1000/met-\n90-x", "10.1000/met-90-x"),
        ("doi:10.1000/met90.\nPMID: 123456", "10.1000/met90"),
        ("doi:10.1000/met90\nAccessed in May.", "10.1000/met90"),
    ],
)
def test_a_wrapped_doi_is_whole(fast, written, doi):
    doc = fast(f"It creeps.\n\nReferences\n\n[1] {ENTRIES[0]} {written}\n[2] {ENTRIES[1]}")
    assert [entry.doi for entry in doc._.bibliography.values()] == [doi, None]


def test_double_spaced_entries(fast):
    wrapped = "\n\n".join(ENTRIES[n].replace(" J Met.", "\n\n    J Met.") for n in (0, 1, 3))
    doc = fast(f"It wears (Wu, 1992).\n\nReferences\n\n{wrapped}")
    assert list(doc._.bibliography) == ["Orlen 1990", "Wu 1992", "van der Berg 1995"]


def targets(doc):
    return [span._.citation.targets for span in doc.spans["citations"]]


def test_a_links_own_target_outranks_counting(fast):
    entries = "".join(f'<li id="{name}">{ENTRIES[n]}</li>' for name, n in zip("abc", (0, 1, 3), strict=True))
    doc = fast(f'<p>It wears [<a href="#c">1</a>]. It still does [1].</p><h2>References</h2><ul>{entries}</ul>')
    assert targets(doc) == [("c",), ("c",)]


@pytest.mark.parametrize(
    "text", ["It wears [1], creeps [2], rusts [3] and cracks [4].", "It wears [1], as Wu et al. [3] show."]
)
def test_numbers_that_do_not_fit_the_list_are_not_counted(fast, text):
    doc = fast(f"{text}\n\nReferences\n\n" + "\n\n".join(ENTRIES[n] for n in (0, 1, 3)))
    assert set(targets(doc)) == {()}


def test_citations_without_a_year(fast):
    doc = fast(
        "It creeps (Orlen 12). It wears (Wu, 1992), fast (ibid., p. 4). It rusts (Orlen, op. cit.) in soap (Tween 20)."
        "\n\nReferences\n\n" + "\n\n".join(ENTRIES[:2])
    )
    assert targets(doc) == [("Orlen 1990",), ("Wu 1992",), ("Wu 1992",), ("Orlen 1990",)]
    assert [span._.citation.locator for span in doc.spans["citations"]] == ["12", None, "p. 4", None]


@pytest.mark.parametrize(
    ("written", "keys"),
    [
        ('<a href="#page-3">[4]</a>', ("4",)),
        ('[<a href="#page-3">4</a>, <a href="#page-4">6</a>]', ("4", "6")),
        ('(<a href="#page-3">Orlen, 1990</a>)', ("Orlen 1990",)),
    ],
)
def test_a_link_that_leads_to_no_entry_is_read_as_text(fast, written, keys):
    doc = fast(f'<p>Steel creeps {written} when hot.</p><p id="page-4">It wears.</p>')
    assert [span._.citation.keys for span in doc.spans["citations"]] == [keys]
    assert not [*doc.spans["crossrefs"], *doc.spans["quantities"]]


def test_a_year_in_the_title_is_not_the_entrys(fast):
    entry = "Orlen AB, Li C: Diet of the rail mouse (Mus ferri) (Berg, 1836) in tunnels. J Mice. 2003; 101: 75–88."
    assert [e.year for e in fast(f"It eats.\n\nReferences\n\n{entry}")._.bibliography.values()] == [2003]
