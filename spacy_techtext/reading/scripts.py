"""Superscripts and subscripts in one line of Unicode."""

from collections.abc import Sequence

from spacy_techtext.reading.structure import Style

_SMALL_FORMS = {
    "sup": dict(zip("0123456789+-−–=()ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁼⁽⁾ⁿⁱ", strict=True)),
    "sub": dict(zip("0123456789+-−–=()aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉₊₋₋₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True)),
}
_ALREADY_RAISED = set("′″‴°®™*†‡ ")
_CARETS = {"sup": "^", "sub": "_"}


def with_scripts(text: str, start: int, end: int, scripts: Sequence[Style]) -> str:
    """`text[start:end]`, each script in Unicode's small forms, or as `^{…}` or `_{…}` where some are missing."""
    edges = []
    for index, script in enumerate(sorted(scripts, key=lambda script: (script.start, -script.end))):
        if max(script.start, start) < min(script.end, end):
            edges += [
                (max(script.start, start), 1, index, script.style),
                (min(script.end, end), 0, -index, script.style),
            ]
    open_parts: list[list[str]] = [[]]
    for position, opens, _, style in sorted(edges):
        open_parts[-1].append(text[start:position])
        start = position
        if opens:
            open_parts.append([])
        else:
            content = "".join(open_parts.pop())
            open_parts[-1].append(_small(content, style))
    return "".join([*open_parts[0], text[start:end]])


def _small(content: str, style: str) -> str:
    forms = _SMALL_FORMS[style]
    if all(character in forms for character in content):
        return "".join(map(forms.__getitem__, content))
    if style == "sup" and _ALREADY_RAISED.issuperset(content):
        return content
    return f"{_CARETS[style]}{{{content}}}"
