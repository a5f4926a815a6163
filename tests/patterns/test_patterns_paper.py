"""The six rules that the paper on lexico-semantic patterns prints, restated and run on our own sentences."""

import pytest
import spacy
from spacy.tokens import Doc

RULES = """
concept weapon = bomb charge
concept explosive is weapon = dynamite
concept area = town district
concept place = Varnia Ostrel
define number = shape(number) | concept(numeral)

stage filter
rule 11: pivot=word(found left shot) object=any* effect="dead" => frame(murder, parse=d-vp)
rule 40:
    object=concept(weapon)+ adjunct=any* pivot=word(shook exploded destroyed destroying damaged damaging)
    => frame(bombing, parse=b-s)
rule other: word(of in near and) => keep

stage names early
rule name: NNP NNP+ => segment(NAME)

stage cleanup early
define outside_name = not segment.in(NAME)
rule 97:
    segment(NAME) ","
    _phrase=((outside_name and not ("after" | WP | MD | VBN | VBG)) (outside_name and not word(was were "," ;))*)
    word(; ",")
    => segment(APPOSITIVE, _phrase), bracket(NP, _phrase)
rule 113:
    ","? _phrase=((IN and not word(between of))? DT? JJ? concept(area){1,2} ("of" | "known" "as") DT?
        (concept(place) concept(area)? | concept(area)))
    ","? (POS "capital")?
    => segment(LOCATION, _phrase)

stage ellipsis
rule 127:
    number any{,4} "killed" (CC | IN) any{,2} number _spot=word(injured wounded) => supply("were", _spot, tag=VBD)

stage casualties
rule passive: injured=number "were" pivot=word(injured wounded) => frame(injury)
rule 128:
    word(has have had)? pivot=root(leave) first=(number any{,4}) effect=word(injured dead wounded)
    ((CC | IN) any{,2} second=(number any{,4}) effect=word(injured wounded))?
    => frame(murder)
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    path = tmp_path_factory.mktemp("paper") / "paper.rules"
    path.write_text(RULES, "utf8")
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_patterns", config={"rules": [str(path)]})

    def run(sentence):
        """Words are written as word/TAG/lemma, and the last two may be left out."""
        words, tags, lemmas = zip(*([*word.split("/"), "", ""][:3] for word in sentence.split()), strict=True)
        return nlp(Doc(nlp.vocab, list(words), tags=list(tags), lemmas=list(lemmas)))

    return run


def roles(frame):
    return {role: [span.text for span in spans] for role, spans in frame.roles.items()}


def labelled(doc, label):
    return [span.text for span in doc.spans["segments"] if span.label_ == label]


def test_rule_11_marks_a_pivot_an_object_and_an_effect(run):
    [frame] = run("Neighbors found the old watchman dead")._.frames
    assert (frame.type, frame.pivot.text, frame.attributes) == ("murder", "found", {"parse": "d-vp"})
    assert roles(frame) == {"object": ["the old watchman"], "effect": ["dead"]}
    assert not run("The watchman left early")[:]._.relevant


def test_rule_40_matches_every_concept_below_the_one_it_names(run):
    [frame] = run("Some dynamite badly damaged the depot")._.frames
    assert (frame.type, frame.rules, roles(frame)) == (
        "bombing",
        ("40",),
        {"object": ["dynamite"], "adjunct": ["badly"]},
    )
    assert run("Hail damaged the roof of the depot")._.frames == []


@pytest.mark.parametrize(
    ("rest", "appositives"),
    [
        ("editor of the weekly , resigned", ["editor of the weekly"]),
        ("Bo/NNP Lind/NNP , and others resigned", []),
        ("who/WP edits one of them , resigned", []),
        ("elected/VBN in spring , resigned", []),
    ],
)
def test_rule_97_tells_appositives_from_lists_and_clauses(run, rest, appositives):
    assert labelled(run(f"Ada/NNP Orlen/NNP , {rest}"), "APPOSITIVE") == appositives


@pytest.mark.parametrize(
    ("sentence", "location"),
    [
        ("It fell , in/IN the/DT small/JJ town of Varnia , today", "in the small town of Varnia"),
        (
            "It fell near/IN a/DT district known as the/DT Ostrel district",
            "near a district known as the Ostrel district",
        ),
        ("Half of/IN the/DT town of Varnia fell", "the town of Varnia"),
    ],
)
def test_rule_113_finds_locatives(run, sentence, location):
    assert labelled(run(sentence), "LOCATION") == [location]


def test_rule_127_supplies_the_elided_verb(run):
    [frame] = run("Two miners were killed and/CC another seven injured")._.frames
    assert (frame.type, roles(frame)) == ("injury", {"injured": ["seven"]})
    assert run("Two miners ran and/CC seven injured themselves")._.frames == []


def test_rule_128_segments_what_rule_11_only_spots(run):
    [frame] = run("The fire has left/VBN/leave 3 guests dead and/CC about ten cooks injured")._.frames
    assert frame.rules == ("11", "128")
    assert roles(frame) == {
        "object": ["3 guests"],
        "first": ["3 guests"],
        "second": ["ten cooks"],
        "effect": ["dead", "injured"],
    }
