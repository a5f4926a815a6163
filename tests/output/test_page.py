from hypothesis import given
from hypothesis import strategies as st
from lxml import html

from spacy_techtext.output import to_html

TABLE = """<table><thead><tr><th rowspan="2">Alloy</th><th colspan="2">Strength (MPa)</th></tr>
<tr><th>cold</th><th>hot</th></tr></thead>
<tr><td>Steel</td><td>520</td><td>310</td></tr><tr><td>Brass</td><td>340</td><td>150</td></tr></table>"""
ACTIVE = """<html><head><title>&lt;/title>&lt;script>document.title = "ran"&lt;/script></title></head><body>
<script>document.title = "ran"</script><p onclick="document.title = 'ran'">See <img src="plot.png">
&lt;img src=x onerror="document.title = 'ran'"&gt; at 5 mM <a href="javascript:document.title = 'ran'">here</a>.</p>"""


def style_of(locator, name):
    return locator.evaluate("(element, name) => getComputedStyle(element)[name]", name)


def is_in_view(locator):
    return locator.evaluate("e => e.getBoundingClientRect().top >= 0 && e.getBoundingClientRect().top < innerHeight")


def test_headings_italics_scripts_and_tables(article):
    page = html.fromstring(to_html(article))
    assert page.xpath("string(//h1//i)") == "Escherichia coli"
    levels = {heading.text_content(): heading.tag for heading in page.xpath("//*[@class='heading']")}
    assert (levels["Methods"], levels["Cultures"]) == ("h2", "h3")
    assert page.xpath("//article//sub//text()") == ["2"]
    assert [[cell.text_content() for cell in row] for row in page.xpath("//article//tr")][1] == ["10 mM", "23.8 µm/s"]
    assert len(page.xpath("//*[@id='quantities']//tbody/tr")) == len(article.spans["quantities"])
    assert len(page.xpath("//*[@id='frames']//tbody/tr")) == len(article._.frames) > 0


def test_empty_and_wide_cells_keep_the_columns_in_line(fast):
    doc = fast("<table><tr><td></td><td colspan='2'>Mass</td></tr><tr><td>A</td><td>1</td><td>2</td></tr></table>")
    first = html.fromstring(to_html(doc)).xpath("//article//tr")[0]
    assert [(cell.text_content(), cell.get("colspan")) for cell in first] == [("", None), ("Mass", "2")]


@given(
    st.lists(
        st.sampled_from(["<p>", "<i>", "</i>", "<b>", "</b>", "<td>", "<tr>", "&lt;b&gt;", "It rose. ", "5 ", "mM "])
    )
)
def test_the_page_shows_all_of_the_text_once(fast, pieces):
    doc = fast(f"<html>{''.join(pieces)}")
    shown = "".join(html.fromstring(to_html(doc)).xpath("//article//text()"))
    assert "".join(shown.split()) == "".join(doc.text.split())


def test_layers_switch_on_and_off(show, article):
    page = show(to_html(article))
    quantity, chunk = page.locator("[data-layer=quantities]").first, page.locator("[data-layer=chunks]").first
    lit = style_of(quantity, "backgroundColor")
    page.get_by_label("Quantities").uncheck()
    assert style_of(quantity, "backgroundColor") == "rgba(0, 0, 0, 0)" != lit
    assert quantity.get_attribute("tabindex") is None
    bracket = "element => getComputedStyle(element, '::before').content"
    assert chunk.evaluate(bracket) == "none"
    page.get_by_label("Chunks").check()
    assert chunk.evaluate(bracket) == '"["'


def test_pointing_or_focusing_shows_the_value(show, article):
    page = show(to_html(article))
    tip = page.get_by_role("tooltip")
    page.locator("[data-layer=quantities]", has_text="37 °C").hover()
    assert "310.15 K" in tip.inner_text()
    page.keyboard.press("Escape")
    assert not tip.is_visible()
    page.mouse.move(0, 0)
    page.locator("[data-layer=abbreviations]").first.focus()
    assert "mean swimming speed" in tip.inner_text()


def test_pointing_at_a_cell_shows_its_headers_and_unit(show, science):
    page = show(to_html(science(TABLE)))
    assert page.locator("article thead th").all_inner_texts() == ["Alloy", "Strength (MPa)", "cold", "hot"]
    assert page.locator("article tbody th[scope=row]").all_inner_texts() == ["Steel", "Brass"]
    page.locator("article td [data-layer=quantities]", has_text="310").hover()
    tip = page.get_by_role("tooltip").inner_text()
    assert all(line in tip for line in ("310 megapascal", "column: Strength (MPa) › hot", "row: Steel")), tip


def test_a_citation_jumps_to_its_entry_and_a_table_row_to_its_place(show, article):
    page = show(to_html(article))
    entry = page.locator(".reference", has_text="cold motors")
    assert not is_in_view(entry)
    page.locator("[data-layer=citations]", has_text="[2]").click()
    assert is_in_view(entry)
    page.locator("#quantities a", has_text="38%").click()
    assert page.locator(":focus").inner_text() == "38%"
    assert is_in_view(page.locator(":focus"))


def test_light_and_dark(show, article):
    page = show(to_html(article))
    light = style_of(page.locator("body"), "backgroundColor")
    page.emulate_media(color_scheme="dark")
    assert style_of(page.locator("body"), "backgroundColor") != light
    page.get_by_role("button").click()
    assert style_of(page.locator("body"), "backgroundColor") == light


def test_the_documents_own_markup_never_runs(show, fast):
    page = show(to_html(fast(ACTIVE), '"><img src=x>'))
    page.get_by_text("here").click()
    assert page.title() == '</title><script>document.title = "ran"</script>'
    assert "<img src=x onerror=" in page.locator("article").inner_text()
    assert page.locator("img, [onclick], article a").count() == 0


def test_in_a_notebook(show, article):
    frame = show(f"<!DOCTYPE html><meta charset=utf-8>{to_html(article)._repr_html_()}").frame_locator("iframe")
    frame.locator("[data-layer=citations]", has_text="[2]").click()
    assert "cold motors" in frame.locator(".reached").inner_text()
    assert is_in_view(frame.locator(".reached"))
