"""Program listings: runs of lines in a typewriter font, which keep their line breaks and their spacing."""

from collections.abc import Iterator
from functools import reduce

from spacy_techtext.reading.pdf.model import CODE, PageLayout, Rect, TextBlock, TextLine, overlap, rows_of
from spacy_techtext.reading.pdf.signs import list_marker

_FARTHEST_LINE = 2.7  # Ems between baselines, which leaves room for one blank line.
_WIDEST_GAP = 60  # Characters.


def extract_listings(page: PageLayout) -> list[TextBlock]:
    """Take the listings' lines off the page, before their aligned words can be taken for a table."""
    listings, taken = [], set[TextLine]()
    for run in _code_runs(page):
        rows, extent = rows_of(run), Rect.around(run)
        own = set(run)
        # A table may have a column of code, and a paragraph an address that fills two lines.
        is_shared = any(extent.holds(line) and line not in own for line in page.lines)
        is_plain = len(run) == len(rows) and all(abs(line.left - extent.left) < line.size for line in run)
        if len(rows) > 1 + is_plain and not is_shared:
            listings.append(TextBlock([reduce(_spaced, row) for row in rows], "pre"))
            taken |= own
    page.lines = [line for line in page.lines if line not in taken]
    return listings


def _code_runs(page: PageLayout) -> Iterator[list[TextLine]]:
    run: list[TextLine] = []
    for line in sorted(page.lines, key=lambda line: line.order):
        is_code = line.styles[0] & CODE and line.share(CODE) > 0.9 and not list_marker(line)
        if run and not (is_code and _follows(run[-1], line)):
            yield run
            run = []
        run += [line] * bool(is_code)
    if run:
        yield run


def _follows(line: TextLine, following: TextLine) -> bool:
    drop = (following.baseline - line.baseline) / line.size
    return -0.3 < drop < _FARTHEST_LINE and overlap(line, following) > -_WIDEST_GAP * 0.6 * line.size


def _spaced(line: TextLine, following: TextLine) -> TextLine:
    spaces = round((following.left - line.right) * len(line.text) / max(line.width, 1))
    return line.joined(following, " " * min(max(spaces, 1), _WIDEST_GAP))
