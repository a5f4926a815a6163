"""The actions that a pattern rule may ask for, the checks on their arguments, and the findings that they leave."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from spacy_techtext.core.ranges import Range
from spacy_techtext.rules.model import Action, RuleDefinition

PIVOT, STRETCH, HEAD = "pivot", "activator", "head"
_DIRECTIONS = ("previous", "next")
_MAX_REACH = 1000
ACTIVATOR = "ACTIVATOR"
RANKER = "ranker"  # Stands in the place of a rule's name for what the ranker found.
# These act on the frames whose pivots they cover.
SCOPES = frozenset(["negate", "hedge", "cancel", "set", "pair"])
# These are spent once the frames have been put together. A "link" is a filler that the ranker proposes.
FRAME_PARTS = SCOPES | {"frame", "fill", "link", "shift"}


class Finding(NamedTuple):
    """One action, done to the words `start:end`.

    `label` is the action's first argument. `anchor` is the pivot that a filler belongs to, a segment's head, or the
    word that negates or hedges.
    """

    action: str
    start: int
    end: int
    label: str
    rule: str
    options: Mapping[str, str]
    anchor: Range | None = None
    confidence: float = 1.0


def is_private(name: str) -> bool:
    """True for the names of captures, segments and topics that serve the rules alone."""
    return name.startswith("_")


class _Usage(NamedTuple):
    """Every action but `frame` and `topic` may name a capture after its label; without one it takes the match."""

    text: str
    labels: int = 0
    options: Collection[str] | None = ()  # None allows any.
    takes_capture: bool = True


SIGNATURES = {
    "keep": _Usage("keep, keep(reach=1) or keep(first=1)", options=["reach", "first"], takes_capture=False),
    "drop": _Usage("drop", takes_capture=False),
    "topic": _Usage("topic(name) or topic(name, within=2)", 1, ["within"], takes_capture=False),
    "segment": _Usage("segment(LABEL) or segment(LABEL, capture)", 1),
    "concept": _Usage("concept(name) or concept(name, capture)", 1),
    "tag": _Usage("tag(TAG) or tag(TAG, capture)", 1),
    "bracket": _Usage("bracket(LABEL) or bracket(LABEL, capture)", 1),
    "hide": _Usage("hide or hide(capture)"),
    "supply": _Usage('supply("word", capture, tag=TAG)', 1, ["tag"]),
    "frame": _Usage("frame(type) or frame(kind_of=concept)", 1, None, takes_capture=False),
    "pivot": _Usage("pivot(capture)"),
    "fill": _Usage("fill, fill(role) or fill(role, capture)", 1, ["frame", "to", "reach", "each", "full"]),
    "set": _Usage("set(name=value) or set(capture, name=value)", options=None),
    "negate": _Usage("negate or negate(capture)"),
    "hedge": _Usage("hedge or hedge(capture)"),
    "cancel": _Usage("cancel or cancel(capture)"),
    "pair": _Usage("pair or pair(capture)"),
    "shift": _Usage("shift or shift(capture)"),
    "skip": _Usage("skip", takes_capture=False),
}
FOR_THE_CHUNKER = frozenset(["tag", "bracket", "hide", "supply"])
FOR_THE_FILTER = frozenset(["keep", "drop"])


class PlannedAction(NamedTuple):
    """An action with its defaults worked out. Without a `capture` it takes the whole match."""

    action: str
    label: str
    capture: str | None
    options: Mapping[str, str]


class RulePlan(NamedTuple):
    """What to do with a match of one rule."""

    frame: PlannedAction | None
    pivot: str | None
    steps: list[PlannedAction]
    pairs: bool  # Whether several fillers go to as many pivots, one to each.


def plan_of(rule: RuleDefinition) -> RulePlan:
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
        planned += [PlannedAction("fill", role, role, {}) for role in roles if role not in filled]
    return RulePlan(frames[0] if frames else None, pivot, planned, any(step.action == "pair" for step in steps))


def _step(rule: RuleDefinition, action: Action) -> PlannedAction:
    signature = SIGNATURES[action.name]
    if not _fits(action, signature):
        raise rule.error(f"write this action as {signature.text}")
    _check_options(rule, action, signature.options)
    label = action.args[0] if signature.labels and action.args else ""
    capture = action.args[-1] if len(action.args) > signature.labels else None
    if capture is not None and capture not in rule.captures:
        known = f"it captures {', '.join(sorted(rule.captures))}" if rule.captures else f"write {capture}=... in it"
        raise rule.error(f"{action.name} names the capture {capture}, which the pattern lacks; {known}")
    if action.name == "fill" and capture is None and label in rule.captures:
        capture = label
    return PlannedAction(action.name, label, capture, action.options)


def _fits(action: Action, signature: _Usage) -> bool:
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
