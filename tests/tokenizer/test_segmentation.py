"""Tokens and sentences. In the tables, a bar parts the expected results."""

import pytest
import spacy
from hypothesis import given
from hypothesis import strategies as st
from spacy.tokens import Doc
from spacy.training import Example

import spacy_techtext


def words(doc):
    return [token.text for token in doc if not token.is_space]


def sentences(doc):
    return [" ".join(sentence.text.split()) for sentence in doc.sents]


def with_abbreviations(path):
    return spacy_techtext.load("fast", config={"nlp": {"tokenizer": {"abbreviations": [str(path)]}}})


@pytest.mark.parametrize(
    "parted",
    [
        "3.05| and| 1,000| and| .5| and| 2.5e-3",
        "p53|,| CO₂|,| E13.5|,| NP_006274| and| 129Sv",
        "(|https://example.org/a_(b)?c=1|)|,| ops@example.org| or| 10.5555/x.1|.",
        "wild|-|type| anti-rabbit| 10-fold",
        "5|mM| at| 4|°C| for| 10|–|20|min| in| the| 1970s",
        "−|80|%| mg|/|kg| +|/|-| 3",
        "We| can|not|,| do|n't| and| wo|n’t| use| O'Dell|'s| pump",
        "See| Fig.|3| and| e.g.| J.| R.| Example| et| al.| here",
        "at| 77| K|.| It| broke|...",
        "Stir| for| 5| min|.\n",
        "cafe\u0301| soft\u00adhyphen",
        "Run| --dry-run| on| /etc/fstab| or| src/main.c| with| $HOME| and| open()",
        "accession| no.| XM_204411|,| but| she| said| no|.",
    ],
)
def test_tokens(fast, parted):
    assert words(fast(parted.replace("|", ""))) == [word.strip() for word in parted.split("|")]


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("in alloys<sup>3,4</sup>", ["in", "alloys", "3", ",", "4"]),
        ('in p53<xref ref-type="bibr" rid="r">12</xref>', ["in", "p53", "12"]),
        (
            "seen in alloys3,4 and steels5–7.",
            ["seen", "in", "alloys", "3", ",", "4", "and", "steels", "5", "–", "7", "."],
        ),
        ("since 1998<sup>7</sup>", ["since", "1998", "7"]),
        ("we use it<sup>7</sup>", ["we", "use", "it", "7"]),
        ('41<xref ref-type="table-fn" rid="f">a</xref> mm<xref rid="g">b</xref>', ["41", "a", "mm", "b"]),
        ('Fig. <xref ref-type="fig" rid="f">2</xref>a', ["Fig.", "2a"]),
        ("5 cm<sup>2</sup> of <sup>13</sup>C", ["5", "cm2", "of", "13C"]),
    ],
)
def test_a_citation_mark_never_fuses_with_its_word(fast, markup, expected):
    assert words(fast(f"<p>{markup}</p>")) == expected


@pytest.mark.parametrize(
    "parted",
    [
        "Dr. Example saw approx. 12 cracks, e.g. Crack A.",
        "It is in Fig. 2 and Fig. S3.|We omit the rest.",
        "We tried oil, wax, etc.|Nothing helped.",
        "We tried oil, wax, etc. and gave up.",
        "It lies near St. Albans.",
        "Open valve no. 5 now.",
        "It was built by J. R. Example and A. Sample.",
        "They lack vitamin D.|Bones soften.",
        "The fuse is rated 5 A.|Replace it.",
        "Stocks of E. coli and Staph. aureus grew.",
        "Levels fell.|miR-21 rose.",
        "It cracked.[2, 3]|It was welded.",
        "It cracked. [2]|It was welded.",
        "It cracked.12,13|It was welded.",
        "It cracked.|[2] shows why.",
        "It cracked (it was old. Very old) and fell.",
        'She said "Stop."|We stopped.',
        '"Is it on?" she asked.',
        "Does it leak?|No!|It holds.",
        "1. Drain it.|2. Dry it.",
        "Do this: 1. Drain it; 2. Dry it.",
        "Proceed as follows: 1) Open the lid.|2) Add oil.",
        "The rig is shown.|(a) Front view.|(b) Back view.",
        "It waited . . . and waited.",
        "The pump failed.|The valve held.",
        "It is in J. Biol. Chem. 12 of that year.",
        "Log entry 03/04/2020 10:15 AM shows a fault.",
        "It was built in 1998.|The owner sold it.",
        "Tighten to 18 in. lbs. now.|It weighs 5 lbs. 3 oz. in all.",
        "Read 29 in. Hg there.|Cut it to 6 in.|Then bend it.",
        "Wings were stained.|A-D. Young wings lack veins.|E. An old wing has them.",
        "Type `ls -l. Then more` and wait.|It ends.",
        "MR. EXAMPLE LEFT AT NOON.|HE CAME BACK.",
    ],
)
def test_sentences(fast, parted):
    assert sentences(fast(parted.replace("|", " "))) == parted.split("|")


@pytest.mark.parametrize(
    "parted",
    [
        "Ta med bl.a. Kari og ca. 3 rør.",
        "Vi har skruer o.l.|De ligger der.",
        "Se s. 12 i boka.",
        "Det koster 5 mill. USD i år.",
        "Den kom 17. mai i fjor.|det var sent.",
        "Hun sa:|«Pumpen lekker.»",
    ],
)
def test_norwegian_sentences(preset, parted):
    assert sentences(preset("nb")(parted.replace("|", " "))) == parted.split("|")


def test_norwegian_tokens(preset):
    assert words(preset("nb")("Vann- og olje-filter fra 3. mai koster 1,5 mill. kroner")) == [
        *("Vann-", "og", "olje-filter", "fra", "3.", "mai", "koster", "1,5", "mill.", "kroner"),
    ]


@pytest.mark.parametrize("first", ["It was built in 1998.", "The load reached 40%.", "It held (as planned)."])
def test_a_sentence_needs_no_space_after_it(fast, first):
    assert sentences(fast(f"{first}The rope held.")) == [first, "The rope held."]


@pytest.mark.parametrize("code", ["echo Done. Go on", "cd ..", "x ? Yes : No"])
def test_no_sentence_ends_inside_inline_code(fast, code):
    assert sentences(fast(f"<p>Run <code>{code}</code> at once. It ends.</p>")) == [f"Run {code} at once.", "It ends."]


def test_markup_elsewhere_does_not_change_a_token(fast):
    text = "Rails wear in tunnels12 and notch1 binds."
    expected = ["Rails", "wear", "in", "tunnels", "12", "and", "notch1", "binds", "."]
    for other in ("So.", "<i>So</i>.", "So<sup>3</sup>."):
        assert words(fast(f"<p>{text}</p><p>{other}</p>"))[:9] == expected


def test_norms_of_contractions(fast):
    assert [token.norm_ for token in fast("We won't, can’t, and they're re")] == [
        *("we", "will", "not", ",", "can", "not", ",", "and", "they", "are", "re"),
    ]


def test_a_special_case_is_saved_with_the_pipeline(tmp_path):
    nlp = spacy_techtext.load("fast")
    assert words(nlp("(I/O) gimme")) == ["(", "I", "/", "O", ")", "gimme"]
    nlp.tokenizer.add_special_case("I/O", [{"ORTH": "I/O"}])
    nlp.tokenizer.add_special_case("gimme", [{"ORTH": "gim", "NORM": "give"}, {"ORTH": "me"}])
    nlp.to_disk(tmp_path)
    for pipeline in (nlp, spacy.load(tmp_path)):
        assert [token.norm_ for token in pipeline("(I/O) gimme")] == ["(", "i/o", ")", "give", "me"]
    with pytest.raises(ValueError, match="must spell it"):
        nlp.tokenizer.add_special_case("I/O", [{"ORTH": "IO"}])


def test_the_score_reads_the_markup_that_a_reference_kept(fast):
    def score(reference):
        return fast.tokenizer.score([Example(fast.make_doc(reference.text), reference)])["token_r"]

    assert score(Doc(fast.vocab, ["10", "6", "wild-type", "cells"], [False, True, True, False])) == 0.25
    assert score(fast("<p>10<sup>6</sup> cells</p>")) == 1.0


def test_the_limit_on_table_columns_is_a_setting():
    nlp = spacy_techtext.load("fast", config={"nlp.tokenizer.max_table_columns": 2})
    table = "<table><tr><th>Load</th><th>Time</th></tr><tr><td>1</td><td>2</td>{}</tr></table>"
    assert len(nlp(table.format("")).spans["tables"]) == 1
    with pytest.raises(spacy_techtext.LimitError, match="max_table_columns"):
        nlp(table.format("<td>3</td>"))


@given(st.lists(st.sampled_from([*"aB1.,-'`/( \n\u00ad²", "al.", "n't", "no. ", "cells", "K. "])).map("".join))
def test_tokens_spell_the_text(fast, text):
    doc = fast(fast.tokenizer(text, format="plain"))
    assert doc.text == "".join(sentence.text_with_ws for sentence in doc.sents) == text


def test_wrapped_lines_and_blocks(fast):
    doc = fast("Repairs\n\nThe seal was replaced by\nDr. Example. It\nheld\n\nCosts\n")
    assert sentences(doc) == ["Repairs", "The seal was replaced by Dr. Example.", "It held", "Costs"]


def test_a_raised_citation_stays_with_its_sentence(fast):
    doc = fast("<p>It cracked.<sup>4</sup> <sup>14</sup>C dating followed.<sup>a</sup> It ended.</p>")
    assert sentences(doc) == ["It cracked.4", "14C dating followed.a", "It ended."]


@pytest.mark.parametrize(
    ("kind", "before_capital", "before_number"),
    [("trans", 1, 1), ("intransnum", 1, 2), ("intranscap", 2, 1), ("intrans", 2, 2)],
)
def test_the_rule_table(tmp_path, kind, before_capital, before_number):
    (tmp_path / "mine.toml").write_text(f'{kind} = "gasket."')
    nlp = with_abbreviations(tmp_path / "mine.toml")
    counts = [len(sentences(nlp(f"Fit the gasket. {following} here."))) for following in ("rings", "Rings", "12")]
    assert counts == [1, before_capital, before_number]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_list_of_abbreviations_is_saved_with_the_pipeline(tmp_path, encoding):
    (tmp_path / "mine.txt").write_bytes("# Ours\r\nfläns.\r\n\r\nmanuf\r\n".encode(encoding))
    with_abbreviations(tmp_path / "mine.txt").to_disk(tmp_path / "saved")
    (tmp_path / "mine.txt").unlink()
    doc = spacy.load(tmp_path / "saved")("Ask manuf. Example for fläns. Nine.")
    assert (len(sentences(doc)), words(doc)[1]) == (1, "manuf.")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("mine.toml", '\ntransitive = "x."', r"mine\.toml, line 2: unknown key 'transitive'"),
        ("mine.toml", "[tokens]\nsplit_hyphens = 3", r"mine\.toml, line 2: split_hyphens must be true or false"),
        ("mine.txt", "a.\nb. c.", r"mine\.txt, line 2: expected one abbreviation a line"),
    ],
)
def test_a_faulty_list_is_reported(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(ValueError, match=message):
        with_abbreviations(tmp_path / name)


def test_sentences_with_spacys_own_tokenizer():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_sentences")
    assert sentences(nlp("See Eq. 4 of Example et al. (1999). mRNA fell.")) == [
        "See Eq. 4 of Example et al. (1999).",
        "mRNA fell.",
    ]


def test_given_sentence_starts_are_kept(fast):
    tokens = ["It", "ran", ".", "It", "held", "then", "broke", ".", "We", "left"]
    starts = [True, None, None, False, None, True, None, None, None, None]
    doc = fast(Doc(fast.vocab, tokens, sent_starts=starts))
    assert [sentence.start for sentence in doc.sents] == [0, 5, 8]
    assert None not in [token.is_sent_start for token in doc]


def test_half_a_character_is_refused(fast):
    with pytest.raises(ValueError, match=r"line 2: U\+DC80"):
        fast("one\ntwo \udc80")


@pytest.mark.parametrize("space", ["\x0b", "&nbsp;"])
def test_a_tagged_sentence_of_white_space_is_none(fast, space):
    doc = fast(f"<U.S>One</U.S><U.S>{space}</U.S><U.S>{space}two</U.S>")
    assert [sentence.text.strip() for sentence in doc.sents] == ["One", "two"]
