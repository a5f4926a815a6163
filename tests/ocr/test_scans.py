"""The shipped grammars, on invented sentences with their tags given."""

import functools

import pytest
import spacy
from spacy.tokens import Doc

import spacy_techtext.factories  # noqa: F401


@functools.cache
def chunker(scans):
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_chunker", config={"scans": [scans]})
    return nlp


def parsed(tagged, scans):
    """A word without a tag is a noun, and a sign is its own tag."""
    pairs = [
        word.rsplit("/", 1) if "/" in word else (word, "NN" if word[0].isalnum() else word) for word in tagged.split()
    ]
    words, tags = map(list, zip(*pairs, strict=True))
    return chunker(scans)(Doc(chunker(scans).vocab, words=words, tags=tags))


def chunks(tagged, label, scans="science"):
    doc = parsed(tagged, scans)
    return "|".join(span.text for span in doc.spans["chunks"] if span.label_ == label)


@pytest.mark.parametrize("scans", ["science", "manual"])
@pytest.mark.parametrize(
    ("label", "tagged", "expected"),
    [
        ("NG", "the/DT old/JJ fuel pump", "fuel pump"),
        ("NG", "a/DT bolt , nut , or/CC washer", "bolt , nut , or washer"),
        ("NG", "see/VB Annex/NNP 12/CD", "Annex 12"),
        ("NG", "oil you/PRP drain/VBP", "oil|you"),
        ("NG", "the/DT shaft , hub , and/CC outer/JJ ring", "shaft , hub|ring"),
        ("NG", "high/JJ -/HYPH speed drills/NNS", "high - speed drills"),
        ("NP", "this/DT or/CC that/DT lever", "this or that lever"),
        ("NP", "2/CD , 4/CD , or/CC 8/CD screws/NNS", "2 , 4 , or 8 screws"),
        ("NP", "the/DT upper/JJ or/CC lower/JJR hinge", "the upper or lower hinge"),
        ("NP", "the/DT most/RBS recent/JJ reading", "the most recent reading"),
        ("NP", "neither/CC the/DT fan nor/CC the/DT belt to/TO run/VB", "neither the fan nor the belt"),
        ("NP", "the/DT maker 's/POS label", "the maker 's label"),
        ("NP", "fit/VB the/DT cleaned/VBN filter", "the cleaned filter"),
        ("NP", "with/IN rotating/VBG parts/NNS", "rotating parts"),
        ("NP", "more/JJR than/IN 40/CD valves/NNS", "more than 40 valves"),
        ("NP", "those/DT made/VBN of/IN tin", "those|tin"),
        ("NP", "oil -/HYPH and/CC water -/HYPH cooled/VBN units/NNS", "oil - and water - cooled units"),
        ("NP", "we/PRP cut/VBD the/DT wire and/CC the/DT lamp failed/VBD", "we|the wire|the lamp"),
        ("NP", "loss of/IN oil and/CC wear of/IN gears/NNS", "loss|oil|wear|gears"),
        ("NP", "the/DT flow solver Brisk/NNP", "the flow solver|Brisk"),
        ("NP", "In/IN cold/JJ rooms/NNS oil thickens/VBZ", "cold rooms|oil"),
        ("NP", "the/DT seal (/-LRB- a/DT ring )/-RRB- leaks/VBZ", "the seal|a ring"),
        ("PP", "metals/NNS such/JJ as/IN tin", "such as tin"),
        ("PP", "with/IN or/CC without/IN a/DT lid", "with or without a lid"),
        ("PP", "stop/VB if/IN it/PRP leaks/VBZ after/IN the/DT pump starts/VBZ", ""),
        ("PP", "parts/NNS , including/VBG the/DT lid", "including the lid"),
        ("VG", "it/PRP should/MD not/RB have/VB been/VBN opened/VBN", "should not have been opened"),
        ("VG", "they/PRP were/VBD cut/VBN , bent/VBN and/CC welded/VBN", "were cut , bent and welded"),
        ("VG", "we/PRP want/VBP to/TO be/VB able/JJ to/TO stop/VB", "want|to be able|to stop"),
        ("VG", "it/PRP will/MD , however/RB , slowly/RB drain/VB", "will , however , slowly drain"),
        ("VG", "quickly/RB and/CC safely/RB shut/VB down/RP the/DT line", "quickly and safely shut down"),
        ("VG", "it/PRP moves/VBZ up/RB or/CC down/RB", "moves up or down"),
        ("VG", "wear is/VBZ measured/VBN using/VBG gauges/NNS", "is measured|using"),
        ("VG", "old/JJ pumps/NNS have/VBP reduced/VBN output", "have"),
        ("VG", "it/PRP rose/VBD compared/VBN with/IN May/NNP", "rose"),
    ],
)
def test_constructs(label, tagged, expected, scans):
    assert chunks(tagged, label, scans) == expected


@pytest.mark.parametrize(
    ("label", "tagged", "science", "manual"),
    [
        ("PP", "at/IN the/DT top of/IN the/DT tank", "at the top|of the tank", "at the top of the tank"),
        ("VG", "the/DT tank is/VBZ empty/JJ", "is", "is empty"),
        ("VG", "Otherwise/RB , wait/VB", "wait", "Otherwise|wait"),
        ("NG", "hold/VB Alt +/SYM F4", "Alt|F4", "Alt + F4"),
        ("NP", "read/VB \"/`` Moving/VBG the/DT unit \"/''", "the unit", '" Moving the unit "'),
        ("NG", "click/VB Tools/NNS >/SYM Clean/VB Up/RP", "Tools", "Tools > Clean Up"),
    ],
)
def test_manual_differs(label, tagged, science, manual):
    assert (chunks(tagged, label), chunks(tagged, label, "manual")) == (science, manual)


@pytest.mark.parametrize(
    ("label", "tagged", "expected"),
    [
        ("NG", "in/IN phase I/PRP", "phase I"),
        ("VG", "it/PRP seems/VBZ to/IN work/VB", "seems|to work"),
        ("VG", "we/PRP did/VBD , however/RB , see/VBP it/PRP", "did , however , see"),
        ("VG", "it/PRP was/VBD heated/VBD", "was heated"),
    ],
)
def test_wrong_tags_are_forgiven(label, tagged, expected):
    assert chunks(tagged, label) == expected


@pytest.mark.parametrize(
    ("tagged", "expected"),
    [
        ("The/DT pump runs/VBZ .", "S"),
        ("To/TO stop/VB it/PRP , you/PRP wait/VBP .", "S"),
        ("Is/VBZ it/PRP hot/JJ ?/.", "S"),
        ("Close/VB the/DT valve until/IN it/PRP clicks/VBZ .", "IMP"),
        ("If/IN it/PRP leaks/VBZ , do/VB not/RB start/VB it/PRP .", "IMP"),
        ("Note : always/RB wear/VB gloves/NNS .", "IMP"),
        ("To/TO drain/VB the/DT tank", "IVP"),
        ("How/WRB to/TO drain/VB it/PRP", "IVP"),
        ("Quickly/RB drains/VBZ the/DT tank that/WDT is/VBZ full/JJ .", "3PS"),
        ("Draining/VBG and/CC filling/VBG tanks/NNS", "PVP"),
        ("Tank level", "NP"),
    ],
)
def test_utterance_types(tagged, expected):
    assert parsed(tagged, "science")[:]._.utterance == parsed(tagged, "manual")[:]._.utterance == expected


@pytest.mark.parametrize(
    ("tagged", "head", "conjuncts"),
    [
        ("the/DT fuel pump", "pump", []),
        ("a/DT bolt , nut , or/CC spring washer", "washer", ["bolt", "nut", "spring washer"]),
        ("both/CC the/DT fan and/CC a/DT belt", "belt", ["the fan", "a belt"]),
        ("the/DT red/JJ or/CC blue/JJ wire", "wire", []),
        ("in/IN oil or/CC water", "in", ["oil", "water"]),
        ("can/MD switch/VB off/RP or/CC reset/VB quickly/RB", "reset", ["switch off", "reset"]),
    ],
)
def test_heads_and_conjuncts(tagged, head, conjuncts):
    doc = parsed(tagged, "science")
    chunk = doc.spans["chunks"][0]
    assert (chunk._.head.text, [span.text for span in chunk._.conjuncts]) == (head, conjuncts)
