"""What it costs for a scanner to read one thing where another was printed."""

from collections.abc import Mapping
from operator import itemgetter

from spacy_techtext.ocr.tables import Edit

Rule = tuple[int, str, float, Edit]  # How many characters were read, the printed ones in lower case, the cost.

LOST_SPACE: Edit = ("", " ")
# Stand-ins for the edits that no rule names.
ANY_LETTER: Edit = ("?", "?")
ANY_MARK: Edit = ("#", "?")
DEFAULT_COSTS = {LOST_SPACE: 6.5, ANY_LETTER: 11.5, ANY_MARK: 9.5}


class Confusions:
    def __init__(self, looks: Mapping[Edit, float], learned: Mapping[Edit, float]) -> None:
        self.costs = {**DEFAULT_COSTS, **looks, **learned}
        self.lost_space = self.costs[LOST_SPACE]
        self.any_letter = self.costs[ANY_LETTER]
        self.any_mark = self.costs[ANY_MARK]
        self._rules: dict[str, list[Rule]] = {}
        for edit, cost in sorted(self.costs.items(), key=lambda item: item[1]):
            if edit not in DEFAULT_COSTS:
                self._rules.setdefault(edit[0], []).append((len(edit[0]), edit[1].lower(), cost, edit))

    def rules_in(self, word: str) -> list[list[Rule]]:
        """The rules that apply at each position of the word and at its end, cheapest first."""
        get, size = self._rules.get, len(word)
        dropped = get("", [])
        found = []
        for at in range(size):
            rules = dropped + get(word[at], [])
            if at + 1 < size:
                rules += get(word[at : at + 2], ())
                if at + 2 < size:
                    rules += get(word[at : at + 3], ())
            rules.sort(key=itemgetter(2))
            found.append(rules)
        return [*found, dropped]
