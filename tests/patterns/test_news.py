"""The news pack, on invented reports, in mixed case and in capitals."""

import pytest

ROLES = {
    "Gunmen kidnapped Mayor Ana Torres in Cali yesterday.": (
        "kidnapping",
        {"perpetrator": ["Gunmen"], "victim": ["Ana Torres"], "location": ["in Cali"], "time": ["yesterday"]},
    ),
    "A car bomb exploded outside the French embassy on Tuesday, killing 12 people and wounding 40, police said.": (
        "bombing",
        {
            "weapon": ["car bomb"],
            "target": ["the French embassy"],
            "time": ["on Tuesday"],
            "dead": ["12 people"],
            "injured": ["40"],
            "source": ["police"],
        },
    ),
    "Two guards were killed and three wounded in an ambush.": (
        "attack",
        {"dead": ["Two guards"], "injured": ["three"]},
    ),
    "The blast has left at least 4 dead and some 30 injured.": (
        "bombing",
        {"dead": ["at least 4"], "injured": ["some 30"]},
    ),
    "Rebels set a bus on fire.": ("arson", {"perpetrator": ["Rebels"], "target": ["a bus"]}),
    "Luis Vega, 52, the owner of a bakery, was shot to death by unidentified men.": (
        "attack",
        {"victim": ["Luis Vega"], "dead": ["Luis Vega"], "perpetrator": ["unidentified men"]},
    ),
    "A pipeline was blown up. The Northern Liberation Front has claimed responsibility.": (
        "bombing",
        {"target": ["A pipeline"], "organization": ["Northern Liberation Front"]},
    ),
    "Soldiers killed five guerrillas in a clash.": ("clash", {"dead": ["five guerrillas"]}),
}
SEGMENTS = [
    ("Former Trade Minister General Pedro Salas Ruiz was murdered.", "TITLE", "Former Trade Minister General"),
    ("Former Trade Minister General Pedro Salas Ruiz was murdered.", "PERSON", "Pedro Salas Ruiz"),
    ("Rosa Vidal, leader of the teachers' union, was abducted.", "APPOSITIVE", "leader of the teachers' union"),
    ("A bomb exploded in the village of Almira.", "LOCATION", "in the village of Almira"),
    ("A bomb exploded some 40 km north of Lima.", "DISTANCE", "some 40 km north of Lima"),
    ("Two farms were attacked in the last few days.", "TIME", "in the last few days"),
    ("He was kidnapped more than 2 years ago.", "TIME", "more than 2 years ago"),
    ("A van with license plate KT-4410 was burned.", "PLATE", "with license plate KT-4410"),
    ("Quito, 3 May 91 (Radio Sur) -- [Text] A bank was robbed.", "DATELINE", "Quito, 3 May 91 (Radio Sur) --"),
    ("A bank was robbed, according to a police spokesman.", "SOURCE", "according to a police spokesman"),
]
in_both_cases = pytest.mark.parametrize("cased", [str, str.upper])


@in_both_cases
@pytest.mark.parametrize("text", ROLES)
def test_an_incident_and_its_roles(preset, text, cased):
    kind, roles = ROLES[text]
    [frame] = preset("news")(cased(text))._.frames
    found = {role: [span.text for span in spans] for role, spans in frame.roles.items()}
    assert (frame.type, found) == (kind, {role: list(map(cased, texts)) for role, texts in roles.items()})


@in_both_cases
@pytest.mark.parametrize(("text", "label", "segment"), SEGMENTS)
def test_segments(preset, text, label, segment, cased):
    doc = preset("news")(cased(text))
    assert [span.text for span in doc.spans["segments"] if span.label_ == label] == [cased(segment)]


@in_both_cases
def test_the_filter_and_the_topics(preset, cased):
    doc = preset("news")(cased("Terrorists bombed a school. The teacher left for the coast. Prices rose in March."))
    assert ([sentence._.relevant for sentence in doc.sents], doc._.topics) == ([True, False, False], ["terrorism"])


def test_a_shift_of_place_makes_two_incidents(preset):
    frames = preset("news")("Rebels attacked a bank in Lima and burned a bus in Quito.")._.frames
    assert [(f.event, f.type, f.roles["target"][0].text) for f in frames] == [
        (0, "attack", "a bank"),
        (1, "arson", "a bus"),
    ]


def test_what_did_not_happen_is_kept_apart(preset):
    frames = preset("news")("A bomb exploded at a hotel, but no one was injured.")._.frames
    assert [(f.type, f.negated, "injured" in f.roles) for f in frames] == [
        ("bombing", False, False),
        ("attack", True, False),
    ]
