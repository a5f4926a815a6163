"""Articles as sites serve them. All pages are invented, each in the manner of a kind of site."""

import pytest

import spacy_techtext

WORKS = [
    "Example A, Sample B. Creep of old rope. J Invent Fibres. 2001;3:1–4.",
    "Dummy C. Knots under a steady load. Rope Lett. 2005;7:9–12.",
    "Mock D, Fake E. Wet hemp swells. Invent Mater. 2011;2:30–38.",
]
FIRST = "Rope that hangs under a load for a long time grows longer, and it does not shrink back afterwards"
SECOND = "We hung forty lengths of hemp in a dry shed, and measured each of them once a week for a year."
META = '<meta name="citation_title" content="Rope creep"><meta name="citation_author" content="A. Example">'
TOP = """<div class="cookie-notice"><p>We use cookies to make this site better, and to count its visitors.</p>
</div><header><a href="/">Invented Press</a><nav><a href="/j">Journals</a></nav></header>"""
BOTTOM = """<div role="dialog"><p>Sign in to read more of our articles, and to hear when new ones come.</p></div>
<footer><p>Copyright 2020 Invented Press. All rights are reserved, including those for mining of text.</p></footer>"""
SCHOLAR = '<a href="https://example.org/s">Google Scholar</a>'

# For each kind of site: the wrapper of the article, a link to work {n}, the list, and an entry.
SITES = {
    "link-rows": (
        "<main><article>{}</article></main>",
        '<sup><a href="/articles/x1#ref-{n}">{n}</a></sup>',
        "<section><h2>References</h2><div><ol>{}</ol></div></section>",
        '<li><p id="ref-{n}">{work}</p><p><a href="https://example.org">Article</a> ' + SCHOLAR + "</p></li>",
    ),
    "bracketed-links": (
        '<main id="main-content"><article><section class="body main-article-body">{}</section></article></main>',
        '[<a href="#B{n}" aria-describedby="B{n}">{n}</a>]',
        '<section class="ref-list"><h2>References</h2><section><ul class="ref-list">{}</ul></section></section>',
        '<li id="B{n}"><span class="label">{n}.</span><cite>{work}</cite> [<a href="/d">DOI</a>] ['
        + SCHOLAR
        + "]</li>",
    ),
    "latexml": (
        '<div class="ltx_page_main"><article class="ltx_document">{}</article></div>',
        '<cite class="ltx_cite">[<a class="ltx_ref" href="https://example.org/v1#bib.bib{n}">{n}</a>]</cite>',
        '<section class="ltx_bibliography" id="bib"><h2>References</h2><ul class="ltx_biblist">{}</ul></section>',
        '<li class="ltx_bibitem" id="bib.bib{n}"><span class="ltx_tag">[{n}]</span><span class="ltx_bibblock">{work}'
        '</span><span class="ltx_bibblock ltx_bib_cited">Cited by: <a href="#S1">§1</a>.</span></li>',
    ),
    "flat-divisions": (
        '<div id="page"><div class="JournalFullText">{}</div></div>',
        '(<a href="#B{n}">{n}</a>)',
        "<h2>References</h2>{}",
        '<div class="References"><p class="Copy1"><a name="B{n}" id="B{n}"></a>{n}. {work}</p>'
        '<p class="Copy2"><a href="/p">PubMed Abstract</a> | ' + SCHOLAR + "</p></div>",
    ),
    "nested-lists": (
        '<main><div class="article-text">{}</div><aside><p>Subject areas</p></aside></main>',
        '[<a href="#x.ref00{n}" class="ref-tip">{n}</a>]',
        '<div class="toc-section"><h2>References</h2><ol class="references">{}</ol></div>',
        '<li id="ref{n}"><span class="order">{n}. </span><a name="x.ref00{n}"></a>{work}<ul class="reflinks">'
        '<li><a href="/v">View Article</a></li><li>' + SCHOLAR + "</li></ul></li>",
    ),
    "prefixed-ids": (
        '<div role="main"><article>{}</article></div>',
        '<a class="anchor" href="#bib{n}" name="bbib{n}"><span>[{n}]</span></a>',
        '<section class="bibliography"><h2>References</h2><section><ol class="references">{}</ol></section></section>',
        '<li><span class="label"><a href="#bbib{n}" id="ref-id-bib{n}">[{n}]</a></span><span class="reference">'
        '<div class="contribution">{work}</div><div class="ReferenceLinks"><a href="/x">Get rights</a></div>'
        "</span></li>",
    ),
    "scripted-links": (
        '<section class="master-main"><div class="widget-items">{}</div></section>',
        '<span class="dropBlock"><a href="javascript:;" reveal-id="ref{n}"><sup>{n}</sup></a></span>',
        '<h2 class="backreferences-title">References</h2><div class="ref-list">{}</div>',
        '<div data-content-id="ref{n}"><div class="ref"><span class="label">{n}</span><div class="ref-content">'
        '<div class="mixed-citation">{work}</div><div class="citation-links">' + SCHOLAR + "</div></div></div></div>",
    ),
    "collapsed": (
        "<main>{}</main>",
        '<a ref-type="bibr" anchor="ref{n}">[{n}]</a>',
        '<div><div class="head"><h2><button>References</button></h2></div><div style="display: none;">{}</div></div>',
        '<div class="reference-container" id="ref{n}" hidden><div><b>{n}.</b></div><div>{work}</div></div>',
    ),
    "wiki": (
        '<main id="content"><div class="mw-parser-output">{}<div class="navbox">Ropes by kind</div></div></main>',
        '<sup class="reference" id="cite_ref-{n}"><a href="#cite_note-{n}"><span>[</span>{n}<span>]</span></a></sup>',
        '<div class="mw-heading"><h2>References</h2><span class="mw-editsection">[<a href="/e">edit</a>]</span></div>'
        '<div class="reflist"><ol class="references">{}</ol></div>',
        '<li id="cite_note-{n}"><span class="mw-cite-backlink"><b><a href="#cite_ref-{n}">^</a></b></span> '
        '<span class="reference-text"><cite>{work}</cite></span></li>',
    ),
    "definition-list": (
        '<div class="document"><div class="body" role="main">{}</div><div class="sphinxsidebar">Next</div></div>',
        '<a class="reference internal" href="#id{n}">[{n}]</a>',
        '<section id="references"><h2>References</h2><dl class="citation">{}</dl></section>',
        '<dt class="label" id="id{n}"><span class="brackets">{n}</span></dt><dd><p>{work}</p></dd>',
    ),
    "ids-in-calls": (
        "<main><article>{}</article></main>",
        """<a href="javascript:void(0);" onclick="showRef(event, 'ref{n}');">({n})</a>""",
        '<h2>References</h2><ol id="references">{0}</ol><div class="pane"><ol>{0}</ol></div>',
        '<li id="ref{n}"><div><span>{n}</span>{work}<div class="casRecord">An abstract, 1999.</div></div></li>',
    ),
    "previews": (
        '<div role="main"><article>{}</article></div>',
        '<span><a href="#" data-rid="c{n}"><span class="off-screen">Citation</span>[{n}]</a><span>{work}</span></span>',
        "<h2>References</h2><ul>{}</ul>",
        '<li id="c{n}">{work}<span>&nbsp;<a href="/c">[Crossref]</a>, ' + SCHOLAR + "</span></li>",
    ),
    "letters-back": (
        "<main>{}</main>",
        '[<button data-ref-target="x{n}">{n}</button>]',
        '<div><div><span class="h1">References</span></div><div>{}</div></div>',
        '<p id="x{n}">{work} <a href="#at1">a</a>, <a href="#at2">b</a></p>',
    ),
    "unmarked-heading": (
        "<main>{}</main>",
        "[{n}]",
        "<p><b>References</b></p><div>{}</div>",
        "<div><div>{n}.</div><div>{work}</div><div><a>Show in Context</a></div></div>",
    ),
    "no-heading": (
        "<article>{}</article>",
        '<sup><a href="#n{n}">{n}</a></sup>',
        "<h2>Kirjallisuus</h2><ol>{}</ol>",
        '<li><span id="n{n}">{work}</span></li>',
    ),
}


def page(body, head=META):
    return f"<!DOCTYPE html><html><head><title>Rope creep | Invented</title>{head}</head><body>{body}</body></html>"


def article(site, after=""):
    wrapper, link, listing, entry = SITES[site]
    entries = "".join(entry.format(n=n, work=work) for n, work in enumerate(WORKS, 1))
    cited = [link.format(n=n, work=WORKS[n - 1]) for n in (3, 1, 2)]
    body = f"<p>{FIRST} {cited[0]}. Knots slip too {cited[1]}. Water matters {cited[2]}.</p><p>{SECOND}</p>"
    front = '<h1>Rope creep</h1><div class="byline"><a href="/a">A. Example</a>, Invented University</div>'
    return page(TOP + wrapper.format(f"{front}<h2>Introduction</h2>{body}{listing.format(entries)}{after}") + BOTTOM)


def blocks(doc):
    return [(span.label_, span.text) for span in doc.spans["blocks"]]


@pytest.mark.parametrize("site", SITES)
def test_the_article_and_nothing_else(fast, site):
    doc = fast(article(site))
    labels = ["title", "heading", "paragraph", "paragraph", "heading", "reference", "reference", "reference"]
    assert [label for label, _ in blocks(doc)] == labels
    assert [text.lstrip("[]123. ") for label, text in blocks(doc) if label == "reference"] == WORKS
    assert doc._.metadata["authors"] == ["A. Example"]
    assert doc.text.count("Wet hemp") == 1


@pytest.mark.parametrize("site", SITES)
def test_links_lead_to_their_own_entries(fast, site):
    doc = fast(article(site))
    cited = [doc._.bibliography[name].year for span in doc.spans["citations"] for name in span._.citation.targets]
    assert list(map(str, cited)) == ["2011", "2001", "2005"]


def test_works_that_cite_the_article_are_no_references(fast):
    later = "<li>Later F. More on the creep of rope, with new data from a second shed. Rope Lett. 2021;9:1–2.</li>"
    doc = fast(article("link-rows", f'<section><h2>Cited by (1)</h2><ol class="references">{later}</ol></section>'))
    assert len(doc._.bibliography) == 3
    assert "Later" not in doc.text


def test_a_link_to_a_copy_of_an_entry_leads_to_the_entry(fast):
    copy = "".join(f'<li id="panel{n}">{work}</li>' for n, work in enumerate(WORKS, 1))
    source = article("link-rows", f'<div role="dialog"><ol class="references">{copy}</ol></div>')
    doc = fast(source.replace("/articles/x1#ref-", "#panel"))
    assert [span._.citation.targets[0] for span in doc.spans["citations"]] == ["ref-3", "ref-1", "ref-2"]
    assert doc.text.count("Wet hemp") == 1


def test_an_entry_takes_the_doi_of_its_link(fast):
    entry = f'<li>{WORKS[0]} <a href="https://doi.org/10.5555%2Finvented.1">CrossRef</a></li><li>{WORKS[1]}</li>'
    doc = fast(f"<p>Rope creeps [1].</p><h2>References</h2><ol>{entry}</ol>")
    assert [entry.doi for entry in doc._.bibliography.values()] == ["10.5555/invented.1", None]


def test_a_blog_loses_its_comments_and_sidebar(fast):
    comments = f'<div id="comments"><h2>9 replies</h2>{f"<article><p>Nice. {SECOND}</p></article>" * 9}</div>'
    post = f"""<article><header><h1>Rope creep</h1></header><p>{FIRST}.</p><aside><p>{SECOND}</p></aside>
    <div class="share-buttons"><a href="/t">Tweet</a></div></article>"""
    doc = fast(page(f'{TOP}<div class="has-sidebar">{post}{comments}<aside><p>About me</p></aside></div>', head=""))
    assert blocks(doc) == [("title", "Rope creep"), ("paragraph", f"{FIRST}."), ("paragraph", SECOND)]


def test_words_of_furniture_in_the_article_cost_no_text(fast):
    body = f"""<main><h1>Rope creep</h1><section id="related-work"><h2>Comments</h2><p>{FIRST}, says
    <a href="/p">PubMed</a>. Open the <span class="menu">File</span> menu and click <button>Save</button>.</p>
    <pre><span class="comments"># dry</span></pre><ul><li><a href="/a">Hemp</a></li><li><a href="/b">Sisal</a></li>
    <li><a href="/c">Jute</a></li></ul></section></main>"""
    text = fast(page(TOP + body, head="")).text
    assert text.endswith("says PubMed. Open the File menu and click Save.\n\n# dry\n\nHemp\n\nSisal\n\nJute")
    assert "Comments" in text


@pytest.mark.parametrize(
    "wrapper",
    ['<form id="all">{}</form>', "<div hidden>{}</div>", '<div aria-hidden="true" class="menu-open">{}</div>'],
)
def test_a_wrapper_of_the_whole_article_is_no_furniture(fast, wrapper):
    doc = fast(page("<nav>Home</nav>" + wrapper.format(f"<h1>Rope creep</h1><p>{FIRST}.</p>"), head=""))
    assert doc.text == f"Rope creep\n\n{FIRST}."


def test_a_fragment_and_a_simple_page_are_read_whole(fast):
    assert fast("<nav>Home</nav><p>Rope.</p><footer>End</footer>").text == "Home\n\nRope.\n\nEnd"
    simple = page(f"<h1>Care</h1><p>Short.</p><div><p>{SECOND}</p></div><address>Me</address>", head="")
    assert fast(simple).text == f"Care\n\nShort.\n\n{SECOND}\n\nMe"


MATH = "<math><msup><mi>k</mi><mn>2</mn></msup></math>"
SCRIPT = '<script type="math/tex">k^2</script>'


@pytest.mark.parametrize(
    ("formula", "shown"),
    [
        (SCRIPT, "k^2"),
        ('<script type="math/tex; mode=display">a &amp; b<c</script>', "a &amp; b<c"),
        (f'<script type="math/mml">{MATH}</script>', "k²"),
        (f'<span class="MathJax_Preview">k2</span><span class="MathJax"><nobr>k2</nobr></span>{SCRIPT}', "k^2"),
        (f'<span class="MathJax_SVG"><svg></svg><span class="MJX_Assistive_MathML">{MATH}</span></span>{SCRIPT}', "k²"),
        (f"<mjx-container><mjx-math>k2</mjx-math><mjx-assistive-mml>{MATH}</mjx-assistive-mml></mjx-container>", "k²"),
        (
            '<mjx-container><mjx-msup><mjx-c class="mjx-c1D458"></mjx-c><mjx-script><mjx-c class="mjx-c32"></mjx-c>'
            "</mjx-script></mjx-msup></mjx-container>",
            "k²",
        ),
        (
            f'<span class="katex"><span class="katex-mathml">{MATH}</span><span class="katex-html">k2</span></span>',
            "k²",
        ),
        (f'<span><span style="display: none;">{MATH}</span><img alt="k^2"></span>', "k²"),
        (r'<span class="math inline">\(k^2\)</span>', "k^2"),
    ],
)
def test_each_formula_comes_once(fast, formula, shown):
    doc = fast(page(f"<p>The rate {formula} is low.</p>", head=""))
    assert doc[:]._.display == f"The rate {shown} is low."
    assert "$math$" in [item.form for item in doc._.items]


@pytest.mark.parametrize(
    "tag",
    [
        '<span (click)="open()" [x]="a<b">',
        "<span title=don't data-a=b\"c>",
        "<span _ngcontent-c1 data-v-12>",
        f'<span data-mathml="{MATH * 60}">',
        '<span/class="a"id="b">',
    ],
    ids=["angular", "quotes", "bare", "long", "unspaced"],
)
def test_a_tag_is_a_tag_whatever_its_attributes(fast, tag):
    assert fast(f"<p>The {tag}lid</span > is shut.</p>").text == "The lid is shut."


@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("<p>Type:</p><textarea><b>a</b> &amp; b</textarea>", "Type:\n\n<b>a</b> & b"),
        ("<p>mem&shy;brane, 5 &#8203;mM, wo\u00adrd\u2060.</p>", "membrane, 5 mM, word."),
        ("<p>Use <del>20</del><ins>25</ins> Nm, not <s>30</s>35.</p>", "Use 25 Nm, not 30 35."),
        ("<p>a<!-->b</p>", "ab"),
    ],
)
def test_what_a_browser_shows(fast, source, text):
    assert fast(source).text == text


@pytest.mark.parametrize(
    ("source", "likely"),
    [
        (page(f'<div id="app"></div><script>{"go();" * 400}</script>'), "a page that scripts fill in"),
        ('<?xml version="1.0"?><svg>' + '<path d="M0 0L9 9"/>' * 99 + "</svg>", "an SVG drawing"),
        ('<?xml version="1.0"?><log>' + '<entry note="The pump leaks."/>' * 99 + "</log>", "XML whose root is <log>"),
    ],
    ids=["scripts", "svg", "attributes"],
)
def test_markup_without_text_gets_a_warning(fast, source, likely):
    with pytest.warns(UserWarning, match=f"gave 0 of text. It is likely {likely}"):
        fast(source)


def test_a_setting_keeps_the_whole_page():
    doc = spacy_techtext.load("fast", config={"nlp.tokenizer.whole_page": True})(article("link-rows"))
    assert all(words in doc.text for words in ("We use cookies", "Journals", "Google Scholar", "Copyright"))
    assert len(doc._.bibliography) == 3


def body_blocks(fast, markup):
    """The blocks that some markup gives, between two paragraphs of a scholarly article."""
    return blocks(fast(article("link-rows").replace(f"<p>{SECOND}", f"{markup}<p>{SECOND}")))[3:-5]


CAPTION = '<div class="fig-caption">Figure 1. Length of the ropes against time.</div>'
TABLE = "<table><tr><th>Load</th><th>mm</th></tr><tr><td><div><a href='/l'>low</a></div></td><td>3</td></tr></table>"


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        (
            f'<div class="fig">{CAPTION}<p><a href="/s">Save slide</a></p></div><div class="fig-zoom">{CAPTION}</div>',
            "caption: Figure 1. Length of the ropes against time.",
        ),
        (
            f'<div class="table-link">Table 1. Growth of the ropes.</div><div class="table-show"><div class="caption">'
            f"Table 1. Growth of the ropes.</div>{TABLE}</div>",
            "caption: Table 1. Growth of the ropes.|cell: Load|cell: mm|cell: low|cell: 3",
        ),
        ('<p><a href="/d">https://example.org/data</a></p>', "paragraph: https://example.org/data"),
        (
            "<div>Stir it well, and wait.</div>" * 2,
            "paragraph: Stir it well, and wait.|paragraph: Stir it well, and wait.",
        ),
        (
            '<table class="disp-formula"><tr><td><math><mi>x</mi></math></td><td>(1)</td></tr></table>',
            "formula: x (1)",
        ),
        (
            '<p>It sags<span class="sidenote">So does sisal.</span> a little.</p>',
            "paragraph: It sags a little.|footnote: So does sisal.",
        ),
        ('<ul><li><span class="list-label">•</span><span><div>Dry it.</div></span></li></ul>', "item: • Dry it."),
    ],
    ids=["figure-twice", "caption-twice", "address", "repeated-step", "equation", "sidenote", "bullet"],
)
def test_what_sites_set_between_paragraphs(fast, markup, expected):
    assert "|".join(f"{label}: {text}" for label, text in body_blocks(fast, markup)) == expected


def test_notices_before_the_text_and_boxes_after_the_references_are_left_out(fast):
    notice = "<p>Views are counted once a day, and the counts that you see here may be a day old.</p>"
    source = article("nested-lists", f"<aside>{notice}</aside>")
    assert "Views" not in fast(source.replace("</h1>", f'</h1><div class="article-metrics">{notice}</div>')).text


@pytest.mark.parametrize(
    ("entry", "text"),
    [
        (
            "<div>Mock</div> <div>D</div> (<div>2011</div>). <div>Hemp</div>, <div>1</div>–<div>4</div>.",
            "Mock D (2011). Hemp, 1–4.",
        ),
        (
            "<div>D. Mock</div><div>Wet hemp swells fast</div><div>Invent Mater (2011)</div>",
            "D. Mock. Wet hemp swells fast. Invent Mater (2011)",
        ),
    ],
)
def test_fields_that_are_blocks_read_as_one_entry(fast, entry, text):
    assert blocks(fast(f"<h2>References</h2><ol><li>{entry}</li></ol>"))[-1] == ("reference", text)


def test_a_header_with_the_title_and_a_footnote_with_its_number_stay(fast):
    note = """<aside class="footnote"><span class="label">[<a role="doc-backlink" href="#r">1</a>]</span><p>Dry.</p>"""
    body = f'<div id="header"><h1>Rope creep</h1><p>For riggers</p></div><p>{FIRST}.</p>{note}</aside>{BOTTOM}'
    assert fast(page(body, head="")).text == f"Rope creep\n\nFor riggers\n\n{FIRST}.\n\n[1] Dry."


def test_a_heading_loses_its_controls_but_not_its_notes(fast):
    body = f"""<main><h1>Rope creep<a href="#n">*</a></h1><h2>Set-up <a href="#s">¶</a><button>Copy</button></h2>
    <p>{SECOND}</p></main>"""
    assert blocks(fast(page(body, head=""))) == [("title", "Rope creep*"), ("heading", "Set-up"), ("paragraph", SECOND)]


def test_several_h1_head_sections_and_none_is_the_title(fast):
    doc = fast(page(f"<main><h1>Hemp</h1><p>{FIRST}.</p><h1>Sisal</h1><p>{SECOND}</p></main>", head=""))
    assert [label for label, _ in blocks(doc)] == ["heading", "paragraph"] * 2
