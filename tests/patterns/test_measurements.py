"""What each number measures and what was done to what, where the ranker decides. The sentences are invented."""

import pytest

import spacy_techtext


def frames(doc, kind=None):
    return [
        {role: " | ".join(span.text for span in spans) for role, spans in frame.roles.items()}
        for frame in doc._.frames
        if kind in (None, frame.type)
    ]


def with_threshold(threshold):
    return spacy_techtext.load(config={"components.techtext_patterns.threshold": threshold})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A 40 nm film covers the wafer.", [{"material": "film", "quantity": "40 nm"}]),
        ("The sack held 12 kg of salt.", [{"material": "salt", "quantity": "12 kg"}]),
        ("The pressure rose to 5 bar.", [{"property": "The pressure", "quantity": "5 bar"}]),
        ("The dose had no effect in the model (p > 0.05).", [{"property": "p", "quantity": "> 0.05"}]),
        ("The band gap was 3.2 eV.", [{"property": "The band gap", "quantity": "3.2 eV"}]),
        (
            "The band gap of TiO₂ was 3.2 eV after annealing.",
            [{"material": "TiO₂", "property": "The band gap", "quantity": "3.2 eV", "condition": "annealing"}],
        ),
        ("In this study, a depth of 3 m was reached.", [{"property": "a depth", "quantity": "3 m"}]),
        ("The heating rate was 5 K/min.", [{"property": "The heating rate", "quantity": "5 K/min"}]),
        (
            "The soil density is 1.2 g/cm3.",
            [{"material": "The soil", "property": "The soil density", "quantity": "1.2 g/cm3"}],
        ),
        (
            "The film was clear. Its thickness was 40 nm.",
            [{"material": "The film", "property": "Its thickness", "quantity": "40 nm"}],
        ),
        (
            "Orlen et al. (2004) reported a mean temperature of 300 K.",
            [{"property": "a mean temperature", "quantity": "300 K"}],
        ),
        (
            "The conductivity was 5 S/m at 25 °C and 9 S/m at 80 °C.",
            [
                {"property": "The conductivity", "quantity": "5 S/m", "condition": "25 °C"},
                {"property": "The conductivity", "quantity": "9 S/m", "condition": "80 °C"},
            ],
        ),
        (
            "The viscosities of glycol and syrup were 2 mPa s and 3 Pa s, respectively.",
            [
                {"material": "glycol", "property": "The viscosities", "quantity": "2 mPa s"},
                {"material": "syrup", "property": "The viscosities", "quantity": "3 Pa s"},
            ],
        ),
    ],
)
def test_constructions(science, text, expected):
    assert frames(science(text), "measurement") == expected


def test_each_of_a_list_with_one_unit_has_its_own_value(science):
    doc = science("Brick and slate had porosities of 14 and 2%, respectively.")
    found = [(frame.roles["material"][0].text, frame.value.values, frame.value.unit) for frame in doc._.frames]
    assert found == [("Brick", (14.0,), "percent"), ("slate", (2.0,), "percent")]


def test_settings_and_amounts_give_no_measurement(science):
    [frame] = science("Borax (3 g) and alum (1 g) were dissolved in 20 ml of water at 60 °C.")._.frames
    assert [(reagent.text, amount.text) for reagent, amount in frame.amounts] == [
        ("Borax", "3 g"),
        ("alum", "1 g"),
        ("water", "20 ml"),
    ]
    assert (frame.type, frame.roles["temperature"][0].text) == ("dissolve", "60 °C")


def test_steps_keep_their_order_and_point_to_the_one_before(science):
    found = science("The powder was dried after washing. The mixture was then calcined for 2 h.")._.frames
    assert [(frame.type, frame.step) for frame in found] == [("dry", 2), ("wash", 1), ("heat", 3)]
    assert found[2].continues == found[0].id


def test_a_long_document_has_the_frames_of_its_parts(science):
    part = "The sack held 12 kg of salt. " + "Nothing more was said about any of it at all. " * 40 + "\n\n"
    doc = science(part * 150)
    assert len(doc) > 60_000
    assert frames(doc) == frames(science(part)) * 150 != []


def test_the_threshold_leaves_out_what_is_less_sure(science):
    text = "The sack held 12 kg of salt. The band gap of tin oxide is 3.6 eV."
    ranked, ruled = science(text)._.frames
    assert (0.5 < ranked.confidence < 1, ruled.confidence) == (True, 1)
    assert [frame.pivot.text for frame in with_threshold(1)(text)._.frames] == ["3.6 eV"]
    with pytest.raises(spacy_techtext.InputError, match="threshold is a confidence from 0 to 1"):
        with_threshold(2)


def test_a_count_within_the_filler_of_a_users_rule_is_no_measurement(tmp_path):
    (tmp_path / "own.rules").write_text('rule failed: part=NP pivot="failed" => frame(failure)')
    nlp = spacy_techtext.load()
    assert frames(nlp("Two rubber seals failed.")) == [{"material": "rubber seals", "quantity": "Two"}]
    nlp.get_pipe("techtext_patterns").add_rules(tmp_path / "own.rules")
    assert frames(nlp("Two rubber seals failed.")) == [{"part": "Two rubber seals"}]


def test_a_users_rule_takes_its_pivot_from_the_ranker(tmp_path):
    nlp = spacy_techtext.load()
    (tmp_path / "own.rules").write_text('rule gone: part=NP "is" pivot="bottled" => frame(storage)')
    assert [frame.type for frame in nlp("The oil is bottled at 4 °C.")._.frames] == ["procedure"]
    nlp.get_pipe("techtext_patterns").add_rules(tmp_path / "own.rules")
    assert [frame.type for frame in nlp("The oil is bottled at 4 °C.")._.frames] == ["storage"]


def test_a_fill_stays_in_its_clause(tmp_path):
    (tmp_path / "own.rules").write_text(
        'rule failed: part=NP pivot="failed" => frame(failure)\nrule day: "on" time=concept(weekday) => fill'
    )
    nlp = spacy_techtext.load(config={"components.techtext_patterns.rules": [str(tmp_path / "own.rules")]})
    assert frames(nlp("The pump failed, but the crew arrived on Monday.")) == [{"part": "The pump"}]
    assert frames(nlp("The pump failed on Monday.")) == [{"part": "The pump", "time": "Monday"}]
