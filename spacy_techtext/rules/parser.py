"""Parse the statements of rule files: stages, rules, sub-rules, includes and declarations."""

from collections.abc import Callable, Iterable

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.errors import InputError, check_version
from spacy_techtext.rules.expressions import EXAMPLE, RESERVED, STATEMENTS, ExpressionParser, RuleLexer
from spacy_techtext.rules.model import (
    Action,
    Capture,
    Declaration,
    ExpectedResult,
    Pattern,
    RuleDefinition,
    RuleDialect,
    RuleExample,
    Rules,
    StageRules,
    can_be_empty,
    walk,
)

RULES_VERSION = 1
MAX_INCLUDE_DEPTH = 20
Includer = Callable[[str, DataFile], DataFile]


def parse(files: Iterable[DataFile], dialect: RuleDialect, include: Includer) -> Rules:
    """Read the files in order. `include` opens a file that another one names."""
    library = _RuleCollector(dialect, include)
    for file in files:
        library.read(file)
    return Rules(list(library.stages.values()), library.declarations, library.examples)


class _RuleCollector:
    """What all the files add up to. Each is read once, and sees the sub-rules of those that it includes."""

    def __init__(self, dialect: RuleDialect, include: Includer) -> None:
        self.dialect = dialect
        self.include = include
        self.stages: dict[str, StageRules] = {}
        self.declarations: list[Declaration] = []
        self.examples: list[RuleExample] = []
        self.rule_count = 0
        self.open_files: list[str] = []
        self._defined: dict[str, dict[str, Pattern]] = {}

    def read(self, file: DataFile) -> dict[str, Pattern]:
        if file.name not in self._defined:
            self.open_files.append(file.name)
            self._defined[file.name] = _FileParser(file, self).read()
            self.open_files.pop()
        return self._defined[file.name]


class _FileParser:
    def __init__(self, file: DataFile, library: _RuleCollector) -> None:
        self._lexer = RuleLexer(file)
        self._library = library
        self._defined: dict[str, Pattern] = {}
        self._own_names: set[str] = set()
        self._rule_lines: dict[tuple[str, str], int] = {}
        self._expressions = ExpressionParser(self._lexer, library.dialect, self._defined)
        self._stage_name = library.dialect.default_stage

    def read(self) -> dict[str, Pattern]:
        statements = {
            **dict.fromkeys(self._library.dialect.declarations, self._declaration),
            "version": self._version,
            "include": self._include,
            "define": self._define,
            "stage": self._stage,
            "scan": self._stage,
            "rule": self._rule,
            EXAMPLE: self._example,
        }
        while self._lexer.peek().kind != "end":
            if not self._lexer.accept(*statements):
                raise self._lexer.unexpected(f"a statement ({', '.join(statements)}) or a # comment")
            statements[self._lexer.last.text]()
        return self._defined

    def _version(self) -> None:
        check_version(self._lexer.take_integer("a version number"), RULES_VERSION, self._lexer.file.name)

    def _include(self) -> None:
        lexer, library = self._lexer, self._library
        name = lexer.take_kind("a file's name in quotation marks", "string")
        try:
            file = library.include(name, lexer.file)
        except InputError as error:
            raise lexer.error(f"cannot include {error}") from None
        if file.name in library.open_files:
            raise lexer.error(f"{name} includes itself")
        if len(library.open_files) >= MAX_INCLUDE_DEPTH:
            raise lexer.error(f"includes are nested past the limit of {MAX_INCLUDE_DEPTH} levels")
        self._defined.update({key: value for key, value in library.read(file).items() if key not in self._own_names})

    def _define(self) -> None:
        lexer = self._lexer
        name = lexer.take_kind("a name for the sub-rule", "name")
        if name in RESERVED:
            raise lexer.error(f"{name} is a word of the language; choose another name")
        if name in self._own_names:
            raise lexer.error(f"{name} is already defined in this file")
        lexer.expect("=", f"after define {name}")
        self._defined[name] = self._expressions.pattern()
        self._own_names.add(name)

    def _stage(self) -> None:
        lexer = self._lexer
        self._stage_name = lexer.take_kind(f"a name for the {lexer.last.text}", "name")
        stage = self._current_stage()
        while lexer.peek().kind == "name" and lexer.peek().line == lexer.last.line and not lexer.sees(*STATEMENTS):
            if lexer.accept("replace"):
                stage.rules, stage.options = [], ()
            elif lexer.accept("before"):
                self._move_before(stage, lexer.take_kind("the name of the one that it goes before", "name"))
            else:
                stage.options = tuple(dict.fromkeys([*stage.options, lexer.take().text]))
                stage.file, stage.line = lexer.file.name, lexer.last.line

    def _move_before(self, stage: StageRules, following: str) -> None:
        stages = self._library.stages
        names = [name for name in stages if name != stage.name]
        if not names:
            raise self._lexer.error(f"{stage.name} cannot go before {following}: no earlier file defines that")
        if following not in names:
            raise self._lexer.unknown("scan or stage", following, names)
        names.insert(names.index(following), stage.name)
        self._library.stages = {name: stages[name] for name in names}

    def _current_stage(self) -> StageRules:
        new = StageRules(self._stage_name, self._lexer.file.name, self._lexer.last.line)
        return self._library.stages.setdefault(new.name, new)

    def _rule(self) -> None:
        lexer, stage = self._lexer, self._current_stage()
        line, name = lexer.last.line, lexer.take_kind("a name for the rule", "name", "number")
        if (stage.name, name) in self._rule_lines:
            raise lexer.error(f"there is already a rule {name}, in line {self._rule_lines[stage.name, name]}")
        self._rule_lines[stage.name, name] = line
        priority, shortest = 0, False
        while lexer.accept("priority", "shortest"):
            if lexer.last.text == "priority":
                priority = lexer.take_integer("a whole number after priority")
            else:
                shortest = True
        lexer.expect(":", f"after rule {name}")
        start = lexer.peek().start
        pattern, source = self._expressions.pattern(), lexer.text_since(start)
        if can_be_empty(pattern):
            raise lexer.error(f"rule {name} can match no words at all; at least one must be required", line)
        lexer.expect("=>", f"and the actions of rule {name}")
        actions = [self._action()]
        while lexer.accept(","):
            actions.append(self._action())
        captures = frozenset(part.name for part in walk(pattern) if isinstance(part, Capture))
        order = self._library.rule_count = self._library.rule_count + 1
        stage.rules.append(
            RuleDefinition(
                name, pattern, tuple(actions), captures, priority, shortest, order, lexer.file.name, line, source
            )
        )

    def _example(self) -> None:
        lexer = self._lexer
        line, text = lexer.last.line, lexer.take_kind("the example's text in quotation marks", "string")
        while lexer.peek().kind == "string":  # A long text goes on in further strings.
            text += " " + lexer.take().text
        lexer.expect("=>", "and the example's results, or none")
        results = list[ExpectedResult]()
        if not lexer.accept("none"):
            while not results or lexer.accept(","):
                results.append(self._expected_result())
        self._library.examples.append(RuleExample(text, tuple(results), lexer.file.name, line))

    def _expected_result(self) -> ExpectedResult:
        label = self._lexer.take_kind("a frame's type or a chunk's label", "name", "string")
        args, options = self._arguments(label)
        roles: dict[str, list[str]] = {}
        for role, text in options:
            roles.setdefault(role, []).append(text)
        return ExpectedResult(label, args, roles)

    def _action(self) -> Action:
        lexer = self._lexer
        name = lexer.take_kind("an action", "name")
        if name not in self._library.dialect.actions:
            raise lexer.unknown("action", name, self._library.dialect.actions)
        line, (args, pairs) = lexer.last.line, self._arguments(name)
        options: dict[str, str] = {}
        for option, value in pairs:
            if option in options:
                raise lexer.error(f"{option} is given twice")
            options[option] = value
        return Action(name, args, options, line)

    def _arguments(self, name: str) -> tuple[tuple[str, ...], list[tuple[str, str]]]:
        """The plain arguments and the `key=value` pairs in the brackets that follow, if any do."""
        lexer, args, pairs = self._lexer, list[str](), list[tuple[str, str]]()
        if lexer.accept("("):
            while not lexer.accept(")"):
                if args or pairs:
                    lexer.expect(",", f"or ')' among the arguments of {name}")
                word = self._argument()
                if lexer.accept("="):
                    pairs.append((word, self._argument()))
                else:
                    args.append(word)
        return tuple(args), pairs

    def _argument(self) -> str:
        return self._lexer.take_kind("a name, a number or a quoted word", "name", "number", "string")

    def _declaration(self) -> None:
        """It goes on over indented lines."""
        lexer = self._lexer
        keyword, words = lexer.last, []
        while (token := lexer.peek_value()).kind != "end" and not lexer.opens_line(token):
            words.append(lexer.take().text)
        lexer.unpeek()
        self._library.declarations.append(Declaration(keyword.text, tuple(words), lexer.file.name, keyword.line))
