"""Glyphs to lines: word spaces, scripts, accents and ligatures. A wide gap ends a line, since it may part cells."""

import re
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spacy_techtext.reading.pdf.model import BOLD, SUB, SUP, Glyphs, Integers, PageLayout, Rect, TextLine
from spacy_techtext.reading.pdf.signs import LEADER

# All in ems.
_WIDE_GAP = 0.75
_WORD_GAP, _THIN_GAP, _LETTER_SPACING = 0.27, 0.13, 0.07
_NARROWEST_SPACE = 0.04
_SCRIPT_REACH = 0.62
_RAISED, _LOWERED, _SHIFTED = 0.14, 0.06, 0.22
_SMALLER = 0.9
_DROP_CAP = 1.9
_MOST_NEIGHBOURS = 150

_COMBINING = "\u0300\u0301\u0308\u0302\u0302\u0303\u0303\u0304\u0306\u0307\u030a\u030b\u030c\u0327\u0328"
_ACCENTS = dict(zip("`´¨ˆ^˜~¯˘˙˚˝ˇ¸˛", _COMBINING, strict=True))
_ACCENTS |= {mark: mark for mark in _ACCENTS.values()}
_ACCENT_CODES = [ord(accent) for accent in _ACCENTS]
_OVERHANGING = [ord(letter) for letter in "fjﬀ"]
_CLOSING = [ord(sign) for sign in ".,;:)]"]
_COMPATIBLE = re.compile("[ﬀ-ﬆ\U0001d400-\U0001d7ff]")  # Ligatures, and the styled letters of mathematics.
_LETTER_SPACED = re.compile(r"(?:[A-Z] ){4,}[A-Z0-9](?: [A-Z0-9])*(?![^ ])|(?:[a-z] ){6,}[a-z]\Z")
_DOT_LEADER = re.compile(r"(?<=[^ .]) ?(?:\. ?){6,}(?=[^ .])")
_QUOTES = {"‘‘": "“", "’’": "”"}
_DOUBLED_QUOTE = re.compile("|".join(_QUOTES))
_RAISED_RING = re.compile(r"[◦∘º˚]|(?<=[\d ])[oO](?=[CF]\b)")


class _Run(NamedTuple):
    start: int
    end: int
    left: float
    right: float
    baseline: float
    size: float


def build_lines(glyphs: Glyphs, page: PageLayout) -> list[TextLine]:
    glyphs = _with_accents_composed(glyphs)
    members = [_in_order(glyphs, group) for group in _grouped(_runs(glyphs))]
    glyphs, bounds = glyphs.select(np.concatenate(members)), np.cumsum([0, *map(len, members)])
    is_spaced = _word_spaces(glyphs, page.is_recognized)
    is_spaced[bounds[:-1]] = False
    mains = _mark_scripts(glyphs, bounds, page.is_recognized)
    codes, lefts, rights, _, _, styles, fonts, _, confidences = glyphs

    spaces = np.flatnonzero(is_spaced)
    text = np.insert(codes, spaces, ord(" ")).astype("<u4").tobytes().decode("utf-32-le", "replace")
    edges = np.insert(lefts, spaces, rights[spaces - 1]).astype(np.float32)
    flags = np.insert(styles, spaces, styles[spaces] & styles[spaces - 1]).astype(np.uint8).tobytes()
    certainty = b"" if confidences is None else bytes(np.insert(confidences, spaces, 0).tolist())
    places = (bounds + np.searchsorted(spaces, bounds)).tolist()
    ends = np.maximum.reduceat(rights, bounds[:-1]).tolist()
    lines = []
    for index, (start, end) in enumerate(pairwise(places)):
        own_edges = array("f", edges[start:end].tobytes())
        own_edges.append(max(ends[index], own_edges[0]))
        font = int(np.bincount(fonts[bounds[index] : bounds[index + 1]]).argmax())
        line = TextLine(
            text[start:end], own_edges, flags[start:end], certainty[start:end], *mains[index], font, index, page
        )
        lines.append(_tidied(line))
    return _with_drop_caps(lines)


def _word_spaces(glyphs: Glyphs, is_recognized: bool) -> NDArray[np.bool_]:
    """Which glyphs have a space before them. PDFium's own spaces count only where there is a gap."""
    codes, lefts, rights, baselines, sizes, _, _, follows_space, _ = glyphs
    sizes_before = np.roll(sizes, 1)
    gaps = (lefts - np.roll(rights, 1)) / np.maximum(sizes, sizes_before)
    if is_recognized:
        return np.asarray(follows_space | (gaps > _WORD_GAP))
    overhangs = np.isin(codes, _OVERHANGING)
    is_spaced = follows_space & ((gaps > _NARROWEST_SPACE) | ((overhangs | np.roll(overhangs, 1)) & (gaps > -0.2)))
    is_before_unit = (np.roll(codes, 1) >> 4 == ord("0") >> 4) & (codes > ord("@")) & (gaps > _LETTER_SPACING + 0.015)
    is_spaced |= (gaps > _WORD_GAP) | (((gaps > _THIN_GAP) | is_before_unit) & (np.roll(gaps, -1) < _LETTER_SPACING))
    is_spaced |= (gaps > _THIN_GAP + 0.04) & (np.roll(gaps, 1) < _LETTER_SPACING)
    # Scripts are set with a little room on either side.
    is_shifted = baselines != np.roll(baselines, 1)
    is_spaced &= ~(is_shifted & (sizes <= _SMALLER * sizes_before) & (gaps <= 0.2))
    room = np.where(np.isin(codes, _CLOSING), _WORD_GAP, _THIN_GAP)
    is_spaced &= ~(is_shifted & (sizes_before <= _SMALLER * sizes) & (gaps < room))
    return np.asarray(is_spaced | (follows_space & _is_right_to_left(codes)))


def _mark_scripts(glyphs: Glyphs, bounds: Integers, is_recognized: bool) -> list[tuple[float, float]]:
    """Add SUP and SUB to the styles, and give the baseline and size of each line's ordinary text."""
    baselines, sizes, styles = glyphs.baselines, glyphs.sizes, glyphs.styles
    is_mixed = np.maximum.reduceat(baselines, bounds[:-1]) - np.minimum.reduceat(baselines, bounds[:-1]) > 0.2
    is_mixed |= np.maximum.reduceat(sizes, bounds[:-1]) > 1.02 * np.minimum.reduceat(sizes, bounds[:-1])
    mains = []
    for index, (start, end) in enumerate(pairwise(bounds.tolist())):
        main = start
        if is_mixed[index]:
            main += _main_glyph(sizes[start:end].tolist(), baselines[start:end].tolist())
            rise = (baselines[main] - baselines[start:end]) / sizes[main]
            is_small = sizes[start:end] < _SMALLER * sizes[main]
            if not is_recognized:
                styles[start:end] |= SUP * (rise > np.where(is_small, _RAISED, _SHIFTED + 0.1))
                styles[start:end] |= SUB * (is_small & (rise < -_LOWERED))
            # A bold heading that is run in may be a little larger than its paragraph.
            is_run_in = styles[start] & styles[main] & BOLD and not (styles[start:end][-2:] & (BOLD | SUP | SUB)).any()
            if is_run_in and sizes[end - 1] > 0.8 * sizes[main]:
                main = end - 1
        mains.append((float(baselines[main]), round(float(sizes[main]), 2)))
    return mains


def _with_accents_composed(glyphs: Glyphs) -> Glyphs:
    """An accent that is drawn over or under a neighbouring letter becomes one character with it."""
    codes, lefts, rights = glyphs.codes, glyphs.lefts, glyphs.rights
    is_kept = np.ones(len(codes), bool)
    for index in np.flatnonzero(np.isin(codes, _ACCENT_CODES)).tolist():
        accent, middle = chr(codes[index]), (lefts[index] + rights[index]) / 2
        near = slice(max(index - 60, 0), index + 3)  # Some programs draw accents after the line.
        is_under = (lefts[near] <= middle) & (middle <= rights[near])
        is_under &= np.abs(glyphs.baselines[near] - glyphs.baselines[index]) < 0.5 * glyphs.sizes[index]
        bases = [*(np.flatnonzero(is_under) + near.start).tolist(), *[index - 1] * (_ACCENTS.get(accent) == accent)]
        for base in bases:
            composed = unicodedata.normalize("NFC", chr(codes[base]).replace("ı", "i") + _ACCENTS.get(accent, ""))
            if base >= 0 and len(composed) == 1 and chr(codes[base]).isalpha() and base != index and is_kept[base]:
                codes[base], is_kept[index] = ord(composed), False
                glyphs.follows_space[base] |= base == index + 1 and glyphs.follows_space[index]
                break
    return glyphs if is_kept.all() else glyphs.select(is_kept)


def _runs(glyphs: Glyphs) -> list[_Run]:
    """Stretches that are drawn one after another at one size on one baseline."""
    _, lefts, rights, baselines, sizes, *_ = glyphs
    em = np.maximum(sizes[1:], sizes[:-1])
    is_break = (np.abs(np.diff(baselines)) > 0.3 * em) | (em > _DROP_CAP * np.minimum(sizes[1:], sizes[:-1]))
    is_break |= lefts[1:] - rights[:-1] > _WIDE_GAP * em
    # PDFium may hand over a number backwards. Only Hebrew and Arabic really run that way.
    is_leftward = _is_right_to_left(glyphs.codes)
    is_back = (lefts[1:] < lefts[:-1] - 0.2 * em) & (rights[1:] < rights[:-1] - 0.2 * em) & (np.diff(baselines) == 0)
    is_break |= (is_back | (lefts[1:] < lefts[:-1] - 0.6 * em)) & ~(is_leftward[1:] & is_leftward[:-1])
    starts = np.append(0, np.flatnonzero(is_break) + 1)
    largest = np.maximum.reduceat(sizes, starts)
    ends = np.append(starts[1:], len(sizes))
    is_large = sizes > 0.95 * np.repeat(largest, ends - starts)
    levels = np.add.reduceat(baselines * is_large, starts) / np.add.reduceat(is_large.astype(np.int64), starts)
    columns = starts, ends, np.minimum.reduceat(lefts, starts), np.maximum.reduceat(rights, starts), levels, largest
    return list(map(_Run, *(column.tolist() for column in columns)))


def _is_right_to_left(codes: Integers) -> NDArray[np.bool_]:
    return (codes >= 0x590) & (codes < 0x900) | (codes >= 0xFB1D) & (codes < 0xFEFF)


def _grouped(runs: list[_Run]) -> list[list[_Run]]:
    """The runs of each line, in drawing order."""
    leaders = list(range(len(runs)))

    def leader(index: int) -> int:
        while leaders[index] != index:
            leaders[index] = index = leaders[leaders[index]]
        return index

    for first, second in _links(runs):
        leaders[leader(first)] = leader(second)
    groups: dict[int, list[_Run]] = {}
    for index, run in enumerate(runs):
        groups.setdefault(leader(index), []).append(run)
    return list(groups.values())


def _links(runs: list[_Run]) -> Iterator[tuple[int, int]]:
    """Pairs of runs in one line: neighbours on a baseline, and each script with the text that it fits best."""
    by_height = sorted(range(len(runs)), key=lambda index: runs[index].baseline)
    hosts: dict[int, list[tuple[float, int]]] = defaultdict(list)
    for rank, index in enumerate(by_height):
        run = runs[index]
        for other_index in by_height[rank + 1 : rank + _MOST_NEIGHBOURS]:
            other = runs[other_index]
            drop = other.baseline - run.baseline
            if drop > 1.2 * run.size:
                break
            em, gap = max(run.size, other.size), max(other.left - run.right, run.left - other.right)
            if gap > _WIDE_GAP * em or drop > _SCRIPT_REACH * em:
                continue
            small, large = (index, other_index) if run.size < other.size else (other_index, index)
            if drop < 0.25 * runs[small].size and em < _DROP_CAP * runs[small].size:
                if gap > -0.6 * em or min(run.end - run.start, other.end - other.start) < 4:
                    yield index, other_index
            elif _may_be_script(runs[small], runs[large], gap):
                misfit = drop / em + (small == other_index) * 0.15 + max(gap, 0) / em - 0.3 * (abs(small - large) == 1)
                hosts[small].append((misfit, large))
    for small, candidates in hosts.items():
        best = runs[min(candidates)[1]]
        # A script joins the text on either side of it, but never two lines.
        yield from ((small, i) for _, i in candidates if abs(runs[i].baseline - best.baseline) < 0.2 * best.size)


def _may_be_script(small: _Run, large: _Run, gap: float) -> bool:
    if small.size > _SMALLER * large.size:
        return min(small.end - small.start, large.end - large.start) < 3 and -0.1 < gap / large.size < 0.4
    is_drop_cap = large.end - large.start == 1 and small.end - small.start > 8 and large.size > _DROP_CAP * small.size
    is_beside = gap > -0.6 * large.size or small.end - small.start < 8
    is_note_mark = small.end - small.start < 3 and small.end == large.start and small.baseline < large.baseline
    is_near = gap < (_WIDE_GAP if is_note_mark else 0.5 if small.end - small.start < 4 else 0.3) * large.size
    return small.size > 0.4 * large.size and is_beside and is_near and not is_drop_cap


def _in_order(glyphs: Glyphs, runs: list[_Run]) -> Integers:
    runs = sorted(runs, key=lambda run: round(run.left))
    indices = np.concatenate([np.arange(run.start, run.end) for run in runs])
    if any(following.right < run.right - run.size for run, following in pairwise(runs)):
        return indices[np.argsort(glyphs.lefts[indices], kind="stable")]  # One was drawn into a hole in another.
    return indices


def _main_glyph(sizes: list[float], baselines: list[float]) -> int:
    """A glyph with the size and baseline of the line's ordinary text."""
    pairs = list(zip(sizes, baselines, strict=True))
    counts = Counter(pairs)
    commonest, count = max(counts.items(), key=lambda item: item[1] * item[0][0] ** 2)
    # Scripts may outnumber the text that they stand by.
    larger = [pair for pair in counts if pair[0] * _SMALLER > commonest[0] and 4 * counts[pair] >= count]
    return pairs.index(max(larger, key=counts.__getitem__, default=commonest))


def _tidied(line: TextLine) -> TextLine:
    if spaced := _LETTER_SPACED.match(line.text):
        widths = {index: line.edges[index + 1] - line.edges[index] for index in range(1, spaced.end(), 2)}
        usual = sorted(widths.values())[len(widths) // 2]
        line = line.rewritten({index: "" for index, width in widths.items() if width < usual + 0.12 * line.size})
    if not line.text.isascii() and _COMPATIBLE.search(line.text):
        found = _COMPATIBLE.finditer(line.text)
        line = line.rewritten({match.start(): unicodedata.normalize("NFKC", match[0]) for match in found})
    if "‘‘" in line.text or "’’" in line.text:
        pairs = _DOUBLED_QUOTE.finditer(line.text)
        line = line.rewritten({p.start() + i: new for p in pairs for i, new in enumerate((_QUOTES[p[0]], ""))})
    if (".." in line.text or ". . " in line.text) and (leader := _DOT_LEADER.search(line.text)):
        line = line.rewritten(dict.fromkeys(range(*leader.span()), "") | {leader.start(): f" {LEADER} "})
    if max(line.styles) >= SUP:
        rings = [ring.start() for ring in _RAISED_RING.finditer(line.text) if line.styles[ring.start()] & SUP]
        if rings:
            line = line.rewritten(dict.fromkeys(rings, "°"))
            line.styles = bytes(0 if char == "°" else flag for char, flag in zip(line.text, line.styles, strict=True))
    return line


def _with_drop_caps(lines: list[TextLine]) -> list[TextLine]:
    """Put a large initial before the first of the lines that it indents, and give the others its margin."""
    for cap in [line for line in lines if len(line.text) == 1 and line.text.isupper()][:_MOST_NEIGHBOURS]:
        beside = [
            line
            for line in lines
            if cap.size > _DROP_CAP * line.size
            and -0.2 * cap.size < line.left - cap.right < line.size
            and cap.top < line.baseline < cap.baseline + 0.5 * line.size
        ]
        if len(beside) > 1 and len((first := min(beside, key=lambda line: line.baseline)).text) > 1:
            lines[lines.index(first)] = cap.joined(first, "")
            lines.remove(cap)
            for line in beside:
                line.left = cap.left
    return lines


def with_bullets(lines: list[TextLine], dots: list[Rect]) -> list[TextLine]:
    """Browsers draw a list's bullets as shapes. Put each before its line, as a character."""
    for dot in dots if len(dots) < _MOST_NEIGHBOURS else ():
        for index, line in enumerate(lines):
            is_level = line.baseline - 0.6 * line.size < (dot.top + dot.bottom) / 2 < line.baseline - 0.1 * line.size
            if is_level and 0 < line.left - dot.right < 1.5 * line.size and dot.right - dot.left < 0.5 * line.size:
                bullet = replace(line, text="•", edges=array("f", (dot.left, dot.right)), styles=bytes(1))
                lines[index] = bullet.joined(line)
                break
    return lines
