import pytest


def linked(doc):
    return [(span.text, *span._.crossref.targets) for span in doc.spans["crossrefs"]]


def test_targets_of_the_markup(fast):
    figures = "".join(
        f'<fig id="f{n}"><label>Figure {n}</label><caption><p>Rig.</p></caption></fig>' for n in (1, 2, 3)
    )
    doc = fast(
        '<article><body><sec id="m"><title>Methods</title><p>Figs. <xref rid="f1">1</xref>–<xref rid="f3">3</xref>, '
        f'then Figure 2B, <xref rid="m">the methods</xref> and Table 9.</p>{figures}</sec></body></article>'
    )
    assert linked(doc) == [("Figs. 1–3", "f1", "f2", "f3"), ("Figure 2B", "f2"), ("the methods", "m"), ("Table 9",)]
    assert doc.spans["crossrefs"][2].label_ == "section"


def test_targets_in_plain_text(fast):
    doc = fast(
        "2.1 Load\n\nx = y + z (1)\n\ny = 2z (2)\n\nPutting (2) into Eq. (1) gives Table 1, as Section 2.1 says.\n\n"
        "Table 1. Loads on the rig."
    )
    assert linked(doc) == [
        ("(2)", "equation 2"),
        ("Eq. (1)", "equation 1"),
        ("Table 1", "table 1"),
        ("Section 2.1", "section 2.1"),
    ]
    assert not list(doc.spans["citations"])


def test_a_figure_of_another_work_has_no_target(fast):
    doc = fast("Compare Fig. 1 with Fig. 1 of Orlen (2001).\n\nFigure 1. The rig.")
    assert linked(doc) == [("Fig. 1", "figure 1"), ("Fig. 1",)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("In Fig. 2, 15 rails broke.", ["Fig. 2"]),
        ("It fits (Figure 4D, R2 = 0.4).", ["Figure 4D"]),
        ("See Fig. 2A, X-ray data.", ["Fig. 2A"]),
        ("We cut sections 5 mm thick.", []),
        ("It is the table I made.", []),
        ("Write to PO Box 43.", []),
        ("We use the Hill equation [3].", []),
    ],
)
def test_where_a_crossref_ends(fast, text, expected):
    doc = fast(text)
    assert [span.text for span in doc.spans["crossrefs"]] == expected


def test_a_caption_without_an_id_is_a_target_beside_other_kinds_that_have_one(fast):
    doc = fast('<h2 id="use">Use</h2><p>See Table 1.</p><figcaption>Table 1: Bolts</figcaption>')
    assert [span._.crossref.targets for span in doc.spans["crossrefs"]] == [("table 1",)]
