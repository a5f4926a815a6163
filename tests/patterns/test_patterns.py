"""The actions, stages, events and files of techtext_patterns."""

import itertools
import re
from pathlib import Path

import pytest
import spacy
from spacy.tokens import DocBin

import spacy_techtext
from spacy_techtext.core.errors import InputError

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture
def write(tmp_path):
    numbers = itertools.count()

    def write(rules):
        path = tmp_path / f"{next(numbers)}.rules"
        path.write_text(re.sub(r"\n {4,}", "\n", rules), "utf8")
        return str(path)

    return write


@pytest.fixture(scope="module")
def english():
    return spacy.blank("en")


@pytest.fixture
def blank(english, write):
    """A pipeline with spaCy's own tokenizer, no tagger, and just these rules."""

    def build(rules, **settings):
        for name in english.pipe_names:
            english.remove_pipe(name)
        english.add_pipe("sentencizer")
        english.add_pipe("techtext_patterns", config={"rules": [write(rules)], **settings}).prepare()
        return english

    return build


@pytest.fixture
def full(write):
    return lambda rules: spacy_techtext.load(config={"components.techtext_patterns.rules": [write(rules)]})


def frames(doc):
    return [(f.type, {role: [span.text for span in spans] for role, spans in f.roles.items()}) for f in doc._.frames]


def segments(doc):
    return [(span.label_, span.text) for span in doc.spans["segments"]]


def test_captures_become_roles_and_the_frame_names_its_rules(blank):
    nlp = blank("""
        rule leak: part=word(pump valve) activator=("has"? pivot="leaked") _aside="badly"? => frame(leak, kind=fluid)
        rule what: pivot="leaked" any? fluid="oil" => fill
        rule idle: "turbine" => frame(spin)""")
    doc = nlp("The pump has\nleaked badly oil.")
    [frame] = doc._.frames
    assert frames(doc) == [("leak", {"part": ["pump"], "fluid": ["oil"]})]
    assert (frame.pivot.text, frame.attributes, frame.rules) == ("leaked", {"kind": "fluid"}, ("leak", "what"))
    assert segments(doc) == [("ACTIVATOR", "has\nleaked")]


def test_any_capture_can_be_the_pivot(blank):
    doc = blank('rule r: who="Ada" verb="left" => frame(go), pivot(verb)')("Ada left.")
    assert (doc._.frames[0].pivot.text, frames(doc)) == ("left", [("go", {"who": ["Ada"]})])


def test_a_concept_gives_each_pivot_its_type(blank):
    nlp = blank("""concept wash is step = washed rinsed\nconcept dry is step = dried
        rule r: what=any "were" pivot=concept(step) ("and" pivot=concept(step))* => frame(kind_of=step)""")
    assert frames(nlp("Cups were rinsed and dried.")) == [("wash", {"what": ["Cups"]}), ("dry", {"what": ["Cups"]})]


@pytest.mark.parametrize(
    ("options", "text", "owners"),
    [
        ("", "open slowly close", ["open"]),
        ("", "slowly open close", ["open"]),
        ("(to=next)", "open slowly close", ["close"]),
        ("(frame=close)", "open slowly close", ["close"]),
        ("", "open ; slowly close", ["close"]),
        ("", "Open it. Slowly.", []),
        ("(reach=1)", "Open it. Slowly.", ["open"]),
        ("(reach=1)", "Open it. Wait. Slowly.", []),
    ],
)
def test_a_loose_filler_finds_its_frame(blank, options, text, owners):
    nlp = blank(f"""rule a: "open" => frame(open)  rule b: "close" => frame(close)  rule c: ";" => shift
        rule d: manner="slowly" => fill{options}""")
    assert [frame.type for frame in nlp(text)._.frames if frame.roles] == owners


def test_fillers_can_be_the_segments_within_a_capture_and_in_their_full_form(blank):
    nlp = blank("""stage names  rule name: word(Ada Bo)? word(Orlen Lind) => segment(NAME)
        stage main  rule r: pivot="met" _all=any+ => frame(meet), fill(who, _all, each=NAME, full=NAME)""")
    assert frames(nlp("Ada Orlen came. We met Orlen and Lind.")) == [("meet", {"who": ["Ada Orlen", "Lind"]})]


@pytest.mark.parametrize(
    ("rules", "winner"),
    [
        ('rule a priority 9: pivot="b" => frame(A)  rule b: "a" pivot="b" => frame(B)', "B"),
        ('rule a: any pivot="b" => frame(A)  rule b: "a" pivot="b" => frame(B)', "B"),
        ('rule a: "a" pivot="b" => frame(A)  rule b priority 1: any pivot="b" => frame(B)', "B"),
        ('rule a: "a" pivot="b" => frame(A)  rule b: pivot="b" "c" => frame(B)', "A"),
    ],
    ids=["tokens", "constituents", "priority", "order"],
)
def test_the_best_match_decides_a_pivots_type(blank, rules, winner):
    assert [frame.type for frame in blank(rules)("a b c")._.frames] == [winner]


def test_rules_of_different_stages_may_each_frame_one_word(blank):
    nlp = blank('stage one  rule a: "ran" => frame(A)  stage two  rule b: "ran" => frame(B)')
    assert [frame.type for frame in nlp("It ran.")._.frames] == ["A", "B"]


def test_segments_compete_within_a_stage_and_nest_across_stages(blank):
    nlp = blank("""
        stage one  rule a: "new" "york" => segment(CITY)  rule b: "york" => segment(NAME)  rule c: "in" => segment(_P)
        stage two  rule d: segment(_P) segment(CITY) => segment(PLACE)
        stage three  rule e: segment(CITY) "city" => segment(CITY)
        stage four  rule f: where=segment(CITY) => frame(f)""")
    doc = nlp("in New York City")
    assert [s for s in segments(doc) if s[0] != "ACTIVATOR"] == [("PLACE", "in New York"), ("CITY", "New York City")]
    assert frames(doc) == [("f", {"where": ["New York City"]})]


def test_in_an_exclusive_stage_only_the_best_match_acts(blank):
    rules = 'stage s {}  rule idiom: "left" "wing" => skip  rule r: "left" => frame(go)'
    assert len(blank(rules.format(""))("The left wing.")._.frames) == 1
    assert [f.pivot.start for f in blank(rules.format("exclusive"))("The left wing left.")._.frames] == [3]


def test_later_stages_see_heads_concepts_frames_and_topics(blank):
    nlp = blank("""concept leak is fault
        stage one
        rule a: head="pump" "no" any => segment(PART), concept(machine, head)
        rule b: "leaks" => frame(leak), topic(repair), topic(_own)
        stage two
        rule c: part=(segment(PART) and concept(machine)) pivot=(frame(fault) and topic(repair)) => fill""")
    doc = nlp("Pump no 3 leaks.")
    assert frames(doc) == [("leak", {"part": ["Pump no 3"]})]
    assert (doc._.topics, doc[0]._.concepts) == (["repair"], ("machine",))


def test_a_topic_can_be_held_to_the_start(blank):
    nlp = blank('rule r: "fire" => topic(fire, within=1)')
    assert (nlp("Fire! Run.")._.topics, nlp("Run. Fire!")._.topics) == (["fire"], [])


@pytest.mark.parametrize(
    ("rules", "relevant"),
    [
        ('rule a: "fire" => keep', [0, 1, 0, 1]),
        ('rule a: "fire" => keep(first=1)', [0, 1, 0, 0]),
        ('rule a: "fire" => keep(reach=1)', [0, 1, 1, 1]),
        ('rule a: "fire" => frame(fire)', [0, 1, 0, 1]),
        ('rule a: "drill" => drop', [1, 1, 1, 0]),
        ('rule a: "fire" => keep  rule b: "drill" => drop', [0, 1, 0, 0]),
        ('rule a: "fire" => topic(fire)', [1, 1, 1, 1]),
    ],
)
def test_later_stages_skip_what_the_filter_drops(blank, rules, relevant):
    doc = blank(f'rule all: "it" => segment(IT)\nstage filter {rules}')(
        "It rained.\n\nIt was a fire. It spread. It was a fire drill."
    )
    assert [int(sentence._.relevant) for sentence in doc.sents] == relevant
    assert [
        int(any(s.label_ == "IT" and s.sent == sent for s in doc.spans["segments"])) for sent in doc.sents
    ] == relevant


def test_the_chunker_skips_what_the_filter_drops(full):
    doc = full('stage filter  rule r: "pump" => keep')("The cat slept.\n\n  The pump leaked. The dog barked.")
    assert [chunk.text for chunk in doc.noun_chunks] == ["The pump"]


def test_rules_prepare_a_sentence_for_the_chunker(full):
    nlp = full("""stage prepare
        rule title: "gone" "with" "the" "wind" => bracket(NP)
        rule verb: after("we") "google" => tag(VBP)
        rule noise: "um" => hide
        stage main
        rule r: who=NP pivot=VG what=NP => frame(act)""")
    doc = nlp("We google um Gone with the Wind.")
    assert (doc[1].tag_, doc[1].pos_) == ("VBP", "VERB")
    assert frames(doc) == [("act", {"who": ["We"], "what": ["Gone with the Wind"]})]


def test_a_supplied_word_is_seen_but_adds_no_text(blank):
    nlp = blank("""stage one  rule a: "five" _verb="hurt" => supply("were", _verb, tag=VBD)
        stage two  rule b: who=any activator=(("were" and VBD) pivot="hurt") => frame(harm)""")
    doc = nlp("and five hurt")
    assert (frames(doc), segments(doc)) == ([("harm", {"who": ["five"]})], [("ACTIVATOR", "hurt")])


EVENTS = """concept bombing is attack
    rule a: word(attacked killed) => frame(attack)
    rule b: "bombed" => frame(bombing)
    rule c: "fled" => frame(flight)
    rule d: time=concept(weekday) | "in" location=shape(title) | "with" tool=any => fill
    rule e: "meanwhile" => shift
"""


@pytest.mark.parametrize(
    ("text", "declared", "expected"),
    [
        ("They attacked Monday and bombed with TNT", "", [(0, "bombing", "Monday TNT")]),
        ("They attacked Monday and fled", "", [(0, "attack", "Monday"), (0, "flight", "Monday")]),
        ("They fled and attacked in Oslo", "", [(0, "flight", "Oslo"), (0, "attack", "Oslo")]),
        ("They attacked Monday and killed Friday", "", [(0, "attack", "Monday"), (1, "attack", "Friday")]),
        ("They attacked in Oslo and killed in Bern", "", [(0, "attack", "Oslo"), (1, "attack", "Bern")]),
        ("They attacked Monday and meanwhile fled", "", [(0, "attack", "Monday"), (1, "flight", "")]),
        ("They attacked Monday. They fled", "", [(0, "attack", "Monday"), (1, "flight", "")]),
        ("They attacked with TNT and fled", "", [(0, "attack", "TNT"), (0, "flight", "")]),
        ("They attacked with TNT and fled", "share tool", [(0, "attack", "TNT"), (0, "flight", "TNT")]),
        ("They attacked with TNT and fled", "share tool among attack", [(0, "attack", "TNT"), (0, "flight", "")]),
        ("They bombed and killed", "separate attack", [(0, "bombing", ""), (0, "attack", "")]),
        ("They bombed but never killed", "", [(0, "bombing", ""), (0, "attack", "")]),
    ],
)
def test_activators_make_one_event_unless_time_or_place_shifts(blank, text, declared, expected):
    found = blank(f"{EVENTS}\n{declared}")(text)._.frames
    assert [(f.event, f.type, " ".join(s.text for r in f.roles.values() for s in r)) for f in found] == expected


@pytest.mark.parametrize(
    ("text", "marks"),
    [
        ("The seal was tested.", ""),
        ("The seal was not tested.", "negated"),
        ("The seal hasn't yet been fully tested.", "negated"),
        ("No seals of this kind were tested.", "negated"),
        ("The seal was neither cleaned nor tested.", "negated"),
        ("We shipped it without testing.", "negated"),
        ("They failed to test it.", "negated"),
        ("The seal was not only tested.", ""),
        ("It did not leak, and was tested.", ""),
        ("No more than two were tested.", ""),
        ("Pump No. 3 was tested.", ""),
        ("The seal may have been tested.", "hedged"),
        ("The seal was probably tested.", "hedged"),
        ("It is possible that the seal was tested.", "hedged"),
        ("They plan to test it.", "hedged"),
        ("The seal might not be tested.", "negated hedged"),
        ("Those made in May were tested.", ""),
    ],
)
def test_negated_and_hedged_frames_are_marked(blank, text, marks):
    [frame] = blank("rule r: word(test tested testing) => frame(test)")(text)._.frames
    assert ["negated"] * frame.negated + ["hedged"] * frame.hedged == marks.split()


def test_rules_can_mark_and_cancel_frames(blank):
    nlp = blank("""rule r: "ran" => frame(run)
        stage last
        rule a: "hardly" any => negate, set(degree=low)
        rule b: "if" _scope=any+ => cancel(_scope)""")
    [frame] = nlp("It hardly ran, if it ran.")._.frames
    assert (frame.pivot.start, frame.negated, frame.attributes, frame.rules) == (2, True, {"degree": "low"}, ("r", "a"))


def test_terms_and_quantities_have_concepts(full):
    nlp = full("""concept solvent is liquid
        rule r: what=(term(*) and concept(liquid)) any* heat=(quantity(*) and concept(temperature)) => frame(heat)""")
    nlp.get_pipe("techtext_lexicon").add_entries([{"form": "blue spirit", "concepts": ["solvent"]}])
    doc = nlp("Keep blue spirit at 40 °C for 2 h.")
    assert frames(doc) == [("heat", {"what": ["blue spirit"], "heat": ["40 °C"]})]
    assert {"solvent", "liquid"} <= set(doc[1]._.concepts)
    assert {"quantity", "duration"} <= set(doc[-2]._.concepts)


def test_two_instances_finish_each_others_frames(write):
    path = write('stage filter rule a: "fire" => frame(fire)  stage main  rule b: "in" location=any => fill')
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("techtext_patterns", "early", config={"rules_from": "techtext_patterns", "stages": ["early"]})
    late = nlp.add_pipe("techtext_patterns", config={"rules": [path]})
    halfway = nlp("Rain in Bern. Fire in Oslo.", disable=["techtext_patterns"])
    assert frames(halfway) == [("fire", {})]
    [doc] = DocBin().from_bytes(DocBin(store_user_data=True, docs=[halfway]).to_bytes()).get_docs(nlp.vocab)
    assert frames(late(doc)) == frames(nlp(doc)) == [("fire", {"location": ["Oslo"]})]


def test_instances_with_rules_of_their_own_add_up(blank, write):
    nlp = blank('rule a: "fire" => frame(fire), segment(HOT)')
    nlp.add_pipe("techtext_patterns", "more", config={"rules": [write("rule b: any segment(HOT) => frame(alarm)")]})
    assert [(frame.type, frame.event) for frame in nlp("A fire")._.frames] == [("alarm", 1), ("fire", 0)]


def test_only_the_named_stages_run(blank):
    rules = 'stage one  rule a: "a" => segment(A)  stage two  rule b: "b" => segment(B)'
    assert segments(blank(rules, stages=["two"])("a b")) == [("B", "b")]
    with pytest.raises(InputError, match="no stage 'three'"):
        blank(rules, stages=["three"])


def test_explain_lists_the_matches_that_took_effect(blank):
    nlp = blank('rule a: x="a" pivot="b" => frame(A)  rule b: "b" => frame(B)')
    [(stage, rule, span, captures)] = nlp.get_pipe("techtext_patterns").explain(nlp("a b"))
    assert (stage, rule, span.text, captures["x"][0].text) == ("main", "a", "a b", "a")


@pytest.mark.parametrize("text", ["", " ", "\n\n", " a \n"])
def test_empty_docs(blank, text):
    doc = blank('stage filter rule a: "b" => keep')(text)
    assert (doc._.frames, segments(doc), doc._.topics) == ([], [], [])


def test_frames_survive_merged_tokens(blank):
    doc = blank('rule r: what=("fuel" "pump") pivot="leaks" => frame(leak)')("A red fuel pump leaks.")
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[:2])
    assert frames(doc) == [("leak", {"what": ["fuel pump"]})]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ('rule r: "a" => frame', "write this action as frame"),
        ('rule r: "a" => segment(A, x)', "the capture x, which the pattern lacks"),
        ('rule r: "a" => fill', "fill needs a role"),
        ('rule r: x="a" => fill(to=last)', "to is previous or next"),
        ('rule r: x="a" => fill(reach=far)', "reach is a number"),
        ('rule r: "a" => hide(far=1)', "no option far"),
        ('rule r: "a" => frame(a), frame(b)', "one frame and one pivot"),
        ('rule r: "a" => keep', "belong to the filter"),
        ("stage filter rule r: NN => keep", "looks at words only"),
        ("rule r: NP => hide", "before the chunker"),
        ("stage s soon", "unknown option 'soon'"),
        ('concept a = b\n rule r: "a" => skip', "do not indent"),
        ("share among a", "share ROLE"),
        ("concept a b", "concept NAME is PARENT"),
        ("concept a = b, c", "separated by spaces"),
        ("concept a is a", "cannot be below"),
        ('concepts "absent.toml"', "cannot read the concepts"),
    ],
)
def test_a_faulty_file_is_reported_with_its_line(blank, rules, message):
    with pytest.raises(InputError, match=rf"0\.rules, line 2: .*{message}"):
        blank(f"# A comment\n{rules}")


def test_a_faulty_addition_changes_nothing(blank, write):
    nlp = blank('rule a: "a" => segment(A)')
    with pytest.raises(InputError):
        nlp.get_pipe("techtext_patterns").add_rules(write('rule b: "b" => frame'))
    nlp.get_pipe("techtext_patterns").add_rules(write('rule c: "c" => segment(C)'))
    assert segments(nlp("a b c")) == [("A", "a"), ("C", "c")]


def test_a_saved_pipeline_needs_none_of_its_files(blank, write, tmp_path):
    (tmp_path / "parts.toml").write_text('[concepts.part]\nwords = "pump"', "utf8")
    nlp = blank('concepts "parts.toml"\nrule a: concept(part) => segment(PART)')
    nlp.get_pipe("techtext_patterns").add_rules(write('rule b: "leaks" => frame(leak)'))
    nlp.to_disk(tmp_path / "saved")
    for path in tmp_path.glob("*.*"):
        path.unlink()
    assert segments(spacy.load(tmp_path / "saved")("Pumps leaks")) == [("PART", "Pumps"), ("ACTIVATOR", "leaks")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_in_any_encoding(tmp_path, encoding):
    (tmp_path / "c.toml").write_text('[concepts.place]\nphrases = """café\nsalón de té"""', encoding, newline="\r\n")
    (tmp_path / "r.rules").write_text(
        'concepts "c.toml"\n\nrule r: concept(place)+ => segment(P)\n', encoding, newline="\r\n"
    )
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_patterns", config={"rules": [str(tmp_path / "r.rules")]})
    assert segments(nlp("A café and a salón de té")) == [("P", "café"), ("P", "salón de té")]


def test_the_first_formats_still_open():
    nlp = spacy.blank("en")
    pipe = nlp.add_pipe("techtext_patterns", config={"rules": [str(FORMATS / "patterns-1.rules")]})
    expected = [("leak", {"part": ["fuel pump"]})]
    assert frames(nlp("The fuel pump leaks")) == expected
    pipe = (
        spacy.blank("en").add_pipe("techtext_patterns", config={"rules": []}).from_disk(FORMATS / "patterns-1.msgpack")
    )
    assert frames(pipe(nlp.make_doc("The fuel pump leaks"))) == expected
