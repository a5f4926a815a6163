"""What the rules of a scan may test, and what their actions do to the elements that they match."""

from typing import NamedTuple

from spacy_techtext.rules.grammar import Grammar
from spacy_techtext.rules.model import Action, RuleDefinition, RuleDialect
from spacy_techtext.rules.symbols import union

ITEMS = ("TERM", "QUANTITY", "FORMULA", "CITATION", "CROSSREF")
SCANS = RuleDialect(
    features=("word", "root", "tag", "concept", "style", "head", "first", "kind"),
    actions=("build", "enclose", "retag", "skip", "utterance"),
    capitals=dict.fromkeys(ITEMS, "kind"),
)
_OWN_TAG = "head"
_OPTIONS = {"build": ("tag", "kind"), "enclose": ("tag", "kind"), "retag": ("kind",)}


class Effect(NamedTuple):
    """The new element's symbol is `head & kept | added`, with the opening of the first element."""

    kept: int
    added: int
    label: str | None  # Of the tree, if one is built.
    encloses: bool = False
    skips: bool = False


class Effects:
    def __init__(self, grammar: Grammar) -> None:
        self._masks = grammar.masks
        self._bits = {
            feature: union(bit for atom, bit in grammar.atoms.items() if atom.feature == feature)
            for feature in ("tag", "head", "first", "kind")
        }

    def of_tag(self, tag: str) -> int:
        """A word is its own head, and its own first word."""
        return self._masks["tag"][tag] | self._masks["head"][tag] | self._masks["first"][tag]

    def opening(self, symbol: int) -> int:
        """What a symbol says of the element's first word."""
        return symbol & self._bits["first"]

    def build(self, label: str, tag: str | None = None, kind: str = "") -> Effect:
        dropped = self._bits["first"] | self._bits["kind"]
        added = self._masks["kind"][kind] if kind else 0
        if tag != _OWN_TAG:
            dropped |= self._bits["tag"]
            added |= self._masks["tag"][tag or label]
        return Effect(~dropped, added, label)

    def item(self, label: str) -> Effect:
        """A term or a quantity takes the tag of its last word, and any other item is a noun."""
        return self.build(label, _OWN_TAG if label in ("TERM", "QUANTITY") else "NN", label)

    def of_rule(self, rule: RuleDefinition) -> Effect:
        names = [action.name for action in rule.actions]
        if names[1:] and (names[0] not in ("build", "enclose") or names[1:] != ["skip"]):
            raise rule.error("a rule of a scan takes one action; only skip may follow build or enclose")
        action = rule.actions[0]
        for checked in rule.actions:
            _check_arguments(rule, checked)
        if action.name == "skip":
            return Effect(0, 0, None, skips=True)
        kind = action.options.get("kind", "")
        if action.name == "retag":
            kept, added, *_ = self.build(action.args[0], kind=kind)
            return Effect(kept & ~self._bits["head"], added | self._masks["head"][action.args[0]], None)
        built = self.build(action.args[0], action.options.get("tag"), kind)
        return built._replace(encloses="enclose" in names, skips="skip" in names)


def utterance_of(rule: RuleDefinition) -> str:
    if [action.name for action in rule.actions] != ["utterance"]:
        raise rule.error("in a scan that names utterance types, utterance is the only action of every rule")
    _check_arguments(rule, rule.actions[0])
    return rule.actions[0].args[0]


def _check_arguments(rule: RuleDefinition, action: Action) -> None:
    if action.name == "skip" and action.args:
        raise rule.error("skip takes no arguments")
    if action.name != "skip" and (len(action.args) != 1 or not action.args[0]):
        raise rule.error(f"{action.name} takes one label, as in {action.name}(NP)")
    allowed = _OPTIONS.get(action.name, ())
    for option in action.options:
        if option not in allowed:
            hint = f"; it has {' and '.join(allowed)}" if allowed else ""
            raise rule.error(f"{action.name} has no option {option}{hint}")
