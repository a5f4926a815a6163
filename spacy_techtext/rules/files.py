"""The rule files of a component, with those that they include."""

from collections.abc import Iterable
from pathlib import Path

from spacy_techtext.core.datafiles import ResourceFiles
from spacy_techtext.rules.model import RuleDialect, Rules
from spacy_techtext.rules.parser import parse


def shipped_names(folder: Path) -> list[str]:
    return RuleFiles(folder, ()).shipped_names()


class RuleFiles(ResourceFiles):
    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        super().__init__(folder, ".rules", names)

    def parse(self, dialect: RuleDialect) -> Rules:
        return parse(self, dialect, self.open)
