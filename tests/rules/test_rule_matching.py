"""The engine against a plain, slow reference matcher, on random rules and inputs.

Patterns are drawn as nested tuples. The engine gets them as text; the reference backtracks over the tuples.
"""

import random

import pytest

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.rules import grammar as engine
from spacy_techtext.rules.model import RuleDialect
from spacy_techtext.rules.parser import parse
from spacy_techtext.rules.symbols import union

DIALECT = RuleDialect(features={"word", "tag"}, spans={"chunk"}, actions={"found"})
WORDS, TAGS = "abc", "XY"


def draw_test(rng, depth=2):
    kind = rng.choice(["word", "word", "tag", "any"] + ["not", "and", "or"] * (depth > 0))
    if kind in ("word", "tag"):
        return kind, rng.sample(WORDS, rng.randint(1, 2)) if kind == "word" else [rng.choice(TAGS)]
    return kind, *(draw_test(rng, depth - 1) for _ in range({"any": 0, "not": 1}.get(kind, 2)))


def draw(rng, depth, within=""):
    kinds = ["series", "series", "choice", "repeat", "repeat", "after", "chunk"]
    kinds += ["before"] * (within != "after") + ["capture"] * 2 * (not within)
    kind = rng.choice(kinds) if depth and rng.random() < 0.85 else "test"
    if kind == "test":
        return "test", draw_test(rng, rng.randint(0, 2))
    if kind == "chunk":
        return kind, rng.choice(["", "and", "with"]), draw_test(rng, 0)
    if kind in ("series", "choice"):
        return kind, *(draw(rng, depth - 1, within) for _ in range(rng.randint(2, 3)))
    if kind == "repeat":
        bounds = rng.choice([(0, 1), (0, None), (1, None), (0, 2), (2, 3), (2, None)])
        return kind, draw(rng, depth - 1, within), *bounds, rng.random() < 0.7
    if kind == "capture":
        return kind, draw(rng, depth - 1), rng.choice(["x", "y", "head"])
    return kind, draw(rng, depth - 1, kind), rng.random() < 0.5


def spell(pattern):
    match pattern:
        case ("word" | "tag") as feature, values:
            return f"{feature}({' '.join(values)})"
        case ("any",):
            return "any"
        case "test", test:
            return spell(test)
        case "not", test:
            return f"(not {spell(test)})"
        case ("and" | "or" | "series" | "choice") as kind, *members:
            return "(" + {"series": " ", "choice": " | "}.get(kind, f" {kind} ").join(map(spell, members)) + ")"
        case "chunk", joiner, test:
            return f"(chunk(C) {joiner} {spell(test) if joiner else ''})"
        case "repeat", inner, least, most, greedy:
            return f"({spell(inner)}{{{least},{most or ''}}}{'' if greedy else '?'})"
        case "capture", inner, name:
            return f"({name}={spell(inner)})"
        case side, inner, negated:
            return f"({'not ' * negated}{side}({spell(inner)}))"


def passes(test, element):
    kind, *parts = test
    if kind in ("word", "tag"):
        return element[kind] in parts[0]
    results = [passes(part, element) for part in parts]
    return {"any": True, "not": not any(results), "and": all(results), "or": any(results)}[kind]


def ways(pattern, text, at):
    """Every way to match from here, best first, as the end and the captures."""
    match pattern:
        case "test", test:
            found = [(at + 1, ())] if at < len(text) and passes(test, text[at]) else []
        case "chunk", joiner, test:
            end, head = text[at].get("chunk", (0, 0)) if at < len(text) else (0, 0)
            tested = text[head : head + 1] if joiner == "and" else text[at:end]
            found = [(end, ())] if end and (not joiner or any(passes(test, one) for one in tested)) else []
        case "series", first, *rest:
            found = followed(ways(first, text, at), ("series", *rest), text) if rest else ways(first, text, at)
        case "choice", *members:
            found = [way for member in members for way in ways(member, text, at)]
        case "repeat", inner, least, most, greedy:
            steps = [way for way in ways(inner, text, at) if least or most or way[0] > at] if most != 0 else []
            found = followed(steps, ("repeat", inner, max(least - 1, 0), most and most - 1, greedy), text)
            stop = [] if least else [(at, ())]
            found = found + stop if greedy else stop + found
        case "capture", inner, name:
            found = [(end, (*held, (name, at, end)) if end > at else held) for end, held in ways(inner, text, at)]
        case "before", inner, negated:
            found = [(at, ())] * (bool(ways(inner, text, at)) != negated)
        case "after", inner, negated:
            holds = any(end == at for start in range(at + 1) for end, _ in ways(inner, text, start))
            found = [(at, ())] * (holds != negated)
    best_by_end = dict(reversed(found))
    return [(end, best_by_end[end]) for end in dict(found)]


def followed(first_ways, rest, text):
    return [(end, held + more) for middle, held in first_ways for end, more in ways(rest, text, middle)]


def can_be_empty(pattern):
    kind, *parts = pattern
    if kind in ("series", "choice"):
        return (all if kind == "series" else any)(map(can_be_empty, parts))
    if kind in ("repeat", "capture"):
        return parts[1] == 0 or can_be_empty(parts[0])
    return kind in ("after", "before")


def loops_on_nothing(pattern):
    """Matchers differ on what such a loop captures, though not on what it matches."""
    inner = [part for part in pattern[1:] if isinstance(part, tuple)]
    return (pattern[0] == "repeat" and not pattern[3] and can_be_empty(pattern[1])) or any(map(loops_on_nothing, inner))


def reference(rules, text):
    found, at = [], 0
    while at < len(text):
        options = [
            (*(min if shortest else max)(own), priority, -number)
            for number, pattern, priority, shortest in rules
            if (own := ways(pattern, text, at))
        ]
        if options:
            end, held, _, number = max(options, key=lambda option: (option[0], *option[2:]))
            found.append((-number, at, end, sorted(held)))
        at = found[-1][2] if options else at + 1
    return found


def draw_rules(rng):
    rules = []
    while len(rules) < 1 or rng.random() < 0.6:
        pattern = draw(rng, rng.randint(1, 4))
        if not can_be_empty(pattern):
            rules.append((len(rules), pattern, rng.randint(0, 1), rng.random() < 0.2))
    return rules


def draw_text(rng):
    text = [{"word": rng.choice(WORDS), "tag": rng.choice(TAGS)} for _ in range(rng.randint(0, 9))]
    at = rng.randint(0, 2)
    while (end := at + rng.randint(1, 4)) <= len(text):
        text[at]["chunk"] = end, rng.randrange(at, end)
        at = end + rng.randint(0, 2)
    return text


def symbols_of(grammar, text):
    symbols = [grammar.masks["word"][one["word"]] | grammar.masks["tag"][one["tag"]] for one in text]
    for at, one in enumerate(text):
        if "chunk" in one:
            grammar.mark(symbols, "chunk", "C", at, *one["chunk"])
    return symbols


def described(matches):
    return [
        (int(m.rule.name), m.start, m.end, sorted((name, *at) for name, ranges in m.captures.items() for at in ranges))
        for m in matches
    ]


@pytest.mark.parametrize("seed", range(8))
def test_engine_agrees_with_reference(seed, monkeypatch):
    rng, matched = random.Random(seed), 0
    if seed == 0:
        monkeypatch.setattr(engine, "MAX_TRANSITIONS", 20)
    for _ in range(120):
        rules = draw_rules(rng)
        source = "\n".join(
            f"rule {number} priority {priority} {'shortest' * shortest}: {spell(pattern)} => found"
            for number, pattern, priority, shortest in rules
        )
        grammar = engine.Grammar(parse([DataFile("random", source)], DIALECT, None).stages)
        compared = slice(3 if any(loops_on_nothing(rule[1]) for rule in rules) else 4)
        for _ in range(6):
            text = draw_text(rng)
            symbols = symbols_of(grammar, text)
            each = [match for rule in rules for match in reference([rule], text)]
            for found, wanted in (
                (grammar.stages[0].scan(symbols), reference(rules, text)),
                (grammar.stages[0].find_all([symbols], [grammar.stages[0].index.triggered(union(symbols))])[0], each),
            ):
                assert [m[compared] for m in described(found)] == [m[compared] for m in wanted], (source, text)
            matched += len(each)
    assert matched > 1000
