import pytest
import spacy

import spacy_techtext

FORMULAE = """H2O NaCl CH3COOH C6H12O6 Ca(OH)2 CuSO4·5H2O Fe2+ Na+ Cl− NH4+ SO42− [Fe(CN)6]3− H₂O (NH4)2SO4 KH2PO4 Fe3O4
Fe(III) H2O2 Li0.5CoO2 Nb3Sn GaAs NaBH4 SF6 YBa2Cu3O7 NaSCN 32P δ13C [3H] O2"""
NAMES = [
    "2,6-diaminohexanoic acid",
    "D-[1-14C]-glucose",
    "β-methylglutamate",
    "N,N'-methylenebisacrylamide",
    "5-bromo-4-chloro-3-indolyl-β-D-galactopyranoside",
    "(2S,3R)-2-amino-3-hydroxybutanoic acid",
    "[γ-32P]ATP",
    "3H-thymidine",
    "tert-butyl alcohol",
    "poly(ethylene glycol)",
    "17β-estradiol",
    "bicyclo[2.2.1]heptane",
    "iron(III) chloride",
    "but-2-en-1-ol",
    "fructose 1,6-bisphosphate",
    "phorbol 12-myristate 13-acetate",
    "(±)-propranolol",
    "tris(hydroxymethyl)aminomethane",
    "gamma-aminobutyric acid",
    "2,4-dinitro-\nphenol",
]
LOOKALIKES = """SOCS3 NOS2 HIV1 CSF2 SH3 HIS3 KIF5B C3H C2C12 H5N1 PIP2 CD4+ C++ HeLa PCs NaN H3K4 F2 N2 H² O² P3-type
In As Cd4 K+1 O(N) NaV1.5 3H 5-day 3-phase 20-amino 12-carbon 20-nucleotide β-actin N-terminal 2-stroke 4-lane"""


@pytest.fixture(scope="module")
def blank():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_lexicon")
    return nlp


@pytest.mark.parametrize("notation", [*FORMULAE.split(), *NAMES])
def test_notation_is_one_item_without_an_entry(fast, blank, notation):
    for nlp in (fast, blank):
        doc = nlp(f"We add {notation} to it ({notation}).")
        found = [(span.text, span.label_, span._.entry) for span in doc.spans["terms"]]
        assert found == [(notation, "CHEMICAL", None)] * 2
        assert doc._.items[2].span.text == notation


@pytest.mark.parametrize(
    ("markup", "display"),
    [
        ("SO<sub>4</sub><sup>2−</sup>", "SO₄²⁻"),
        ("<sup>13</sup>CO<sub>2</sub>", "¹³CO₂"),
        ("N<sub>2</sub>", "N₂"),
        ("La<sub>1−x</sub>Sr<sub>x</sub>MnO<sub>3</sub>", "La₁₋ₓSrₓMnO₃"),
        ("<i>N</i>-acetyl-<sc>l</sc>-cysteine", "N-acetyl-l-cysteine"),
    ],
)
def test_notation_in_markup(fast, markup, display):
    doc = fast(f"<p>We add {markup} to it.</p>")
    assert [span._.display for span in doc.spans["terms"]] == [display]


@pytest.mark.parametrize("word", LOOKALIKES.split())
def test_what_only_looks_like_chemistry(fast, word):
    doc = fast(f"We add {word} to it.")
    assert [span for span in doc.spans["terms"] if span._.entry is None] == []


def test_a_name_ends_where_the_chemistry_does(fast):
    doc = fast("The 2,4-dinitrophenol-treated cells lost Ca2+-dependent Na+/K+ flow in 5 mM MgCl2.")
    assert [span.text for span in doc.spans["terms"]] == ["2,4-dinitrophenol", "Ca2+", "Na+", "K+", "MgCl2"]
    assert [span.text for span in doc.spans["quantities"]] == ["5 mM"]


def test_a_formula_has_no_terms(fast):
    doc = fast("<p>Let <math><msub><mi>N</mi><mn>2</mn></msub></math> grow.</p>")
    assert ([item.form for item in doc._.items], len(doc.spans["terms"])) == (["Let", "$math$", "grow", "."], 0)


def test_the_tables_can_be_extended_or_left_out(tmp_path):
    def terms(files):
        nlp = spacy_techtext.load("fast", config={"components.techtext_lexicon.chemistry": files})
        doc = nlp("Mix NaCl, MgO and HCN.")
        return [span.text for span in doc.spans["terms"]]

    mine = tmp_path / "mine.toml"
    mine.write_text('formulae = "HCN"\nnever = "MgO"\n')
    assert (terms(["common"]), terms(["common", str(mine)]), terms([])) == (["NaCl", "MgO"], ["NaCl", "HCN"], [])
    mine.write_text("[elements]\nFe = 3\n")
    with pytest.raises(ValueError, match=r"mine\.toml, line 2: expected a symbol and its oxidation states"):
        terms([str(mine)])
