"""The actions that a pattern rule may ask for, and the checks on their arguments."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from spacy_techtext.patterns.findings import is_private
from spacy_techtext.rules.model import Action, RuleDefinition

PIVOT, STRETCH, HEAD = "pivot", "activator", "head"
_DIRECTIONS = ("previous", "next")
_MAX_REACH = 1000


class _Signature(NamedTuple):
    """Every action but `frame` and `topic` may name a capture after its label; without one it takes the match."""

    usage: str
    labels: int = 0
    options: Collection[str] | None = ()  # None allows any.
    takes_capture: bool = True


SIGNATURES = {
    "keep": _Signature("keep, keep(reach=1) or keep(first=1)", options=["reach", "first"], takes_capture=False),
    "drop": _Signature("drop", takes_capture=False),
    "topic": _Signature("topic(name) or topic(name, within=2)", 1, ["within"], takes_capture=False),
    "segment": _Signature("segment(LABEL) or segment(LABEL, capture)", 1),
    "concept": _Signature("concept(name) or concept(name, capture)", 1),
    "tag": _Signature("tag(TAG) or tag(TAG, capture)", 1),
    "bracket": _Signature("bracket(LABEL) or bracket(LABEL, capture)", 1),
    "hide": _Signature("hide or hide(capture)"),
    "supply": _Signature('supply("word", capture, tag=TAG)', 1, ["tag"]),
    "frame": _Signature("frame(type) or frame(kind_of=concept)", 1, None, takes_capture=False),
    "pivot": _Signature("pivot(capture)"),
    "fill": _Signature("fill, fill(role) or fill(role, capture)", 1, ["frame", "to", "reach", "each", "full"]),
    "set": _Signature("set(name=value) or set(capture, name=value)", options=None),
    "negate": _Signature("negate or negate(capture)"),
    "hedge": _Signature("hedge or hedge(capture)"),
    "cancel": _Signature("cancel or cancel(capture)"),
    "shift": _Signature("shift or shift(capture)"),
    "skip": _Signature("skip", takes_capture=False),
}
FOR_THE_CHUNKER = frozenset(["tag", "bracket", "hide", "supply"])
FOR_THE_FILTER = frozenset(["keep", "drop"])


class Step(NamedTuple):
    """An action with its defaults worked out. Without a `capture` it takes the whole match."""

    action: str
    label: str
    capture: str | None
    options: Mapping[str, str]


class Plan(NamedTuple):
    """What to do with a match of one rule."""

    frame: Step | None
    pivot: str | None
    steps: list[Step]


def plan_of(rule: RuleDefinition) -> Plan:
    steps = [_step(rule, action) for action in rule.actions]
    frames, pivots = ([step for step in steps if step.action == name] for name in ("frame", "pivot"))
    if len(frames) > 1 or len(pivots) > 1:
        raise rule.error("a rule has one frame and one pivot at most; write a second rule")
    pivot = pivots[0].capture if pivots else PIVOT if PIVOT in rule.captures else None
    roles = sorted(name for name in rule.captures - {pivot, PIVOT, STRETCH, HEAD} if not is_private(name))
    planned = []
    for step in steps:
        if step.action == "fill" and not step.label:
            if not roles:
                raise rule.error("fill needs a role: capture one, as in time=..., or write fill(time)")
            planned += [step._replace(label=role, capture=role) for role in roles]
        elif step.action not in ("frame", "pivot", "skip"):
            planned.append(step)
    if frames:
        filled = {step.capture for step in planned if step.action == "fill"}
        planned += [Step("fill", role, role, {}) for role in roles if role not in filled]
    return Plan(frames[0] if frames else None, pivot, planned)


def _step(rule: RuleDefinition, action: Action) -> Step:
    signature = SIGNATURES[action.name]
    if not _fits(action, signature):
        raise rule.error(f"write this action as {signature.usage}")
    _check_options(rule, action, signature.options)
    label = action.args[0] if signature.labels and action.args else ""
    capture = action.args[-1] if len(action.args) > signature.labels else None
    if capture is not None and capture not in rule.captures:
        known = f"it captures {', '.join(sorted(rule.captures))}" if rule.captures else f"write {capture}=... in it"
        raise rule.error(f"{action.name} names the capture {capture}, which the pattern lacks; {known}")
    if action.name == "fill" and capture is None and label in rule.captures:
        capture = label
    return Step(action.name, label, capture, action.options)


def _fits(action: Action, signature: _Signature) -> bool:
    given = len(action.args)
    if not all(map(str.strip, action.args)) or (action.name == "set" and not action.options):
        return False
    if action.name == "frame":
        return given + ("kind_of" in action.options) == 1
    least = {"fill": 0, "pivot": 1}.get(action.name, signature.labels)
    return least <= given <= signature.labels + signature.takes_capture


def _check_options(rule: RuleDefinition, action: Action, allowed: Collection[str] | None) -> None:
    if allowed is None:
        return
    for name, value in action.options.items():
        if name not in allowed:
            raise rule.error(f"{action.name} has no option {name}; it takes {', '.join(allowed) or 'none'}")
        if name == "to" and value not in _DIRECTIONS:
            raise rule.error(f"to is {' or '.join(_DIRECTIONS)}, not {value}")
        if name in ("reach", "first", "within") and not (
            value.isdecimal() and len(value) < 5 and int(value) <= _MAX_REACH
        ):
            raise rule.error(f"{name} is a number of sentences from 0 to {_MAX_REACH}, not {value}")
