"""Run a question: its rows, its groups, a histogram of its values, and why it found nothing."""

import glob
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple

from spacy_techtext.core.errors import InputError
from spacy_techtext.output.wording import Row, counted, format_unit
from spacy_techtext.query.database import WITH_FILE_NAMES, Database, open_database
from spacy_techtext.query.statement import Question, Statement
from spacy_techtext.query.units import UnitScale, scale_of

if TYPE_CHECKING:
    import pyarrow

_FETCHED_ROWS = 2_048
_BINS = 20
_MOST_HINTS = 12
_LOGARITHMIC_FROM = 1e3  # The ratio of the largest value to the smallest.
# Neither a denied value nor the size of a change is a value of the property.
_IS_STATED = "NOT r.negated AND r.change IS NULL AND NOT r.is_difference"
_WRITTEN_UNIT = "mode([r.unit, r.unit_text, r.dimension])"
_SCALE = "r.dimension, coalesce(r.si_unit, r.unit, r.unit_text), r.dimension = 'fraction' AND contains(r.unit, '/')"
_STATISTICS = ("median", "min", "max")


class Histogram(NamedTuple):
    """Of the matches that can be put on one scale. Each bin holds its lower edge."""

    scale: UnitScale
    edges: list[float]
    counts: list[int]
    is_logarithmic: bool


class Search:
    """One question over one database."""

    def __init__(self, database: Database, question: Question, rows: str | None, group_by: Sequence[str] = ()) -> None:
        self._database, self.question = database, question
        self.group_by = [name.strip() for names in group_by for name in names.split(",")]
        self.rows = rows or question.default_rows(self.group_by)
        self._statement = Statement(question, self.rows)
        self._keys = self._statement.group_keys(self.group_by)

    def select(self, limit: int | None = None) -> Any:
        """A cursor over the matching rows, in the order of the documents."""
        return self._run(self._selection(limit), limit)

    def arrow_table(self, limit: int | None = None) -> "pyarrow.Table":
        sql, parameters = self._statement.bound(self._selection(limit), limit)
        return self._database.cursor().sql(sql, params=parameters).to_arrow_table()

    def count(self) -> int:
        if self._counts_by_file is not None:
            return sum(self._counts_by_file.values())
        return int(self._run(f"SELECT count(*) {self._matching()}").fetchone()[0])

    def group_columns(self) -> list[str]:
        return [*self._keys, "count", "documents", *([*_STATISTICS, "unit"] if self.rows == "measurements" else [])]

    def groups(self, limit: int | None = None) -> Iterator[Row]:
        """The largest first, and those without a name last. Values of different dimensions are never in one group."""
        statement, has_values = self._statement, self.rows == "measurements"
        labels, keys, where = list(self._keys.values()), list(self._keys.values()), statement.where
        statistics = ""
        if has_values:
            for place, name in enumerate(self._keys):
                if name in ("material", "property"):  # Synonyms have one id, and go by their commonest name.
                    labels[place], keys[place] = f"mode({keys[place]})", f"coalesce(r.{name}_id, lower({keys[place]}))"
            keys.append(_SCALE)
            value, low, high = (f"coalesce(r.si_{name}, r.{name})" for name in ("value", "low", "high"))
            middle = f"coalesce({value}, ({low} + {high}) / 2)"
            lowest, highest = f"coalesce({value}, {low}, {high})", f"coalesce({value}, {high}, {low})"
            statistics = f", median({middle}), min({lowest}), max({highest}), {_WRITTEN_UNIT}"
            where += f" AND {_IS_STATED}"
        source = statement.source + " JOIN documents d USING (doc_id)" * ("year" in self._keys)
        shown, grouped = ", ".join(labels), ", ".join(keys)
        sql = (
            f"SELECT {shown}, count(*) AS n, count(DISTINCT r.doc_id){statistics} FROM {source} WHERE {where} "
            f"GROUP BY {grouped} ORDER BY {labels[0]} IS NULL, n DESC, {shown}, {grouped}"
        )
        for values in _tuples(self._run(sql, limit)):
            row = dict(zip(self.group_columns(), values, strict=True))
            yield self._in_unit(row) if has_values else row

    def histogram(self) -> Histogram | None:
        """In the question's unit, or else in the commonest unit of the commonest dimension."""
        if self.rows != "measurements":
            return None
        statement = self._statement
        rows = f"{self._matching()} AND {_IS_STATED}"
        if (scale := statement.asked_scale) is None:
            order = "ORDER BY r.dimension IS NULL, count(*) DESC, r.dimension"
            if not (commonest := self._run(f"SELECT {_WRITTEN_UNIT} {rows} GROUP BY {_SCALE} {order}", 1).fetchone()):
                return None
            scale = scale_of(*commonest[0])
        middle = "coalesce(r.value, (r.low + r.high) / 2)"
        if scale.si_unit:
            middle = statement.in_unit("coalesce(r.si_value, (r.si_low + r.si_high) / 2)", scale)
        values = f"(SELECT printf('%.12g', {middle})::DOUBLE AS x {rows} AND {statement.same_scale('r', scale)})"
        low, high = self._run(f"SELECT min(x), max(x) FROM {values} WHERE isfinite(x)").fetchone()
        if low is None:
            return None
        is_logarithmic = low > 0 and high / low >= _LOGARITHMIC_FROM
        edges = _logarithmic_edges(low, high) if is_logarithmic else _linear_edges(low, high)
        below = ", ".join(f"count(*) FILTER (x < {statement.parameter(edge)})" for edge in edges)
        totals = self._run(f"SELECT {below} FROM {values}").fetchone()
        return Histogram(scale, edges, [totals[i + 1] - totals[i] for i in range(len(edges) - 1)], is_logarithmic)

    def why_empty(self) -> str:
        """Names the first filter that leaves no row."""
        passed: dict[str, Any] = {}
        count = Search(self._database, Question(), self.rows).count()
        if not count:
            return f"No match: the folder holds no {self.rows}."
        for name, value in self.question.given().items():
            question = Question(**passed, **{name: value})
            search = self if question == self.question else Search(self._database, question, self.rows)
            if not (left := search.count()):
                earlier = f" that match {Question(**passed).as_options()}" if passed else ""
                among = counted(count, self.rows.removesuffix("s"))
                option = Question(**{name: value}).as_options()
                return f"No match: {option} leaves none of the {among}{earlier}.{self._hint(name)}"
            passed[name], count = value, left
        return "No match: the rows that pass the filters are all denied values or changes, which no group counts."

    def _hint(self, name: str) -> str:
        """What helps to correct a filter: how its unit was read, or the types of frame that there are."""
        scale = self._statement.asked_scale
        if name in ("quantity", "unit") and scale and scale.unit and scale.dimension:
            dimension = scale.dimension.replace("_", " ")
            return f" {scale.unit_text} was read as {format_unit(scale.unit).replace('_', ' ')} ({dimension})."
        if name == "frame":
            types = self._run("SELECT type FROM frames GROUP BY type ORDER BY count(*) DESC, type", _MOST_HINTS)
            return f" The commonest types are {', '.join(row[0] for row in _tuples(types)) or 'none'}."
        return ""

    def _in_unit(self, row: Row) -> Row:
        unit, unit_text, dimension = row["unit"]
        scale = self._statement.asked_scale or scale_of(unit, unit_text, dimension)
        numbers = {name: None if row[name] is None else scale.from_si(row[name]) for name in _STATISTICS}
        return row | numbers | {"unit": scale.unit_text or scale.unit}

    def _selection(self, limit: int | None) -> str:
        order = f"ORDER BY {self._statement.order()}" if self._counts_by_file is None else ""
        return f"SELECT {self._statement.columns()} {self._matching(limit)} {order}"

    @cached_property
    def _counts_by_file(self) -> dict[str, int] | None:
        """The files that hold matches, where the measurements alone decide.

        DuckDB unpacks every selected column of every file, so a first pass reads only those that the filters test.
        """
        if self._statement.has_joins or self._database.schema == 1:
            return None
        rows = f"FROM {WITH_FILE_NAMES} r WHERE {self._statement.where}"
        return dict(self._run(f"SELECT filename, count(*) {rows} GROUP BY filename ORDER BY filename").fetchall())

    def _matching(self, limit: int | None = None) -> str:
        """The FROM and WHERE clauses for all matches, or for at least the first so many."""
        statement, counts = self._statement, self._counts_by_file
        if not counts:
            return f"FROM {statement.source} WHERE {statement.where if counts is None else 'false'}"
        earlier = zip(counts, accumulate(counts.values(), initial=0), strict=False)
        files = statement.parameter([glob.escape(name) for name, found in earlier if limit is None or found < limit])
        return f"FROM read_parquet({files}, hive_partitioning = false) r WHERE {statement.where}"

    def _run(self, sql: str, limit: int | None = None) -> Any:
        return self._database.cursor().execute(*self._statement.bound(sql, limit))


def find(
    folder: str | PathLike[str],
    *,
    quantity: str | None = None,
    property: str | None = None,
    material: str | None = None,
    frame: str | None = None,
    term: str | None = None,
    words: str | None = None,
    section: str | None = None,
    cites: str | None = None,
    about: str | None = None,
    stance: str | None = None,
    min_confidence: float | None = None,
    unit: str | None = None,
    rows: str | None = None,
    group_by: str | Sequence[str] = (),
    limit: int | None = None,
    sql: str | None = None,
) -> "pyarrow.Table":
    """Search a folder of Parquet tables, and return the rows that pass all filters as an Arrow table.

    Args:
        folder: What `techtext annotate --to parquet` or `write_parquet` wrote.
        quantity: A value, bound or range in any unit, such as "> 500 °C". A range matches if it overlaps.
        property: Words of the property, or its term's id. A value without one is found by its sentence.
        material: The same for the thing that was measured.
        frame: A type of frame, such as "heat".
        term: The name or id of a term in the sentence, or of one above it in its ontology.
        words: Words that the sentence holds, in any order.
        section: Words of a heading above the row.
        cites: The DOI or PMID of a work whose citations are wanted, each with its stance.
        about: Words of the content of the claims that are wanted.
        stance: "supports", "contradicts" or "mentions".
        min_confidence: The lowest confidence of a row's frame.
        unit: Keeps the values that can be given in this unit, and gives them in it.
        rows: "measurements", "frames", "claims", "citations" or "sentences", where the filters suggest another.
        group_by: Gives counts, medians and ranges by "material", "property", "document", "year" and others.
        limit: The most rows to return.
        sql: A statement over the tables, in place of the filters.

    Example:
        >>> from spacy_techtext.output import write_parquet
        >>> write_parquet([(nlp("The oven reached 873 K."), "note")], "notes")
        >>> spacy_techtext.find("notes", quantity="> 500 °C", unit="°C")["value"].to_pylist()
        [599.85]
    """
    question = Question(
        cites, about, stance, frame, property, material, term, words, section, unit, quantity, min_confidence
    )
    keys = [group_by] if isinstance(group_by, str) else list(group_by)
    check_options(question, rows, keys, limit, sql)
    with open_database(folder) as database:
        import pyarrow

        if sql is not None:
            result: Any = database.cursor().sql(sql)  # None for a statement that gives no rows.
            return pyarrow.table({}) if result is None else result.to_arrow_table().slice(0, limit)
        search = Search(database, question, rows, keys)
        if not keys:
            return search.arrow_table(limit)
        groups = list(search.groups(limit))
        return pyarrow.table({name: [group[name] for group in groups] for name in search.group_columns()})


def check_options(
    question: Question, rows: str | None, keys: Sequence[str], limit: int | None, sql: str | None
) -> None:
    if sql is not None and (question.given() or rows or keys):
        raise InputError("--sql takes the place of the filters, --unit, --rows and --group-by")
    if limit is not None and limit < 1:
        raise InputError(f"--limit takes a whole number above zero, not {limit}")


def rows_from(cursor: Any) -> Iterator[Row]:
    """A cursor's rows, a few at a time."""
    names = [column[0] for column in cursor.description]
    return (dict(zip(names, values, strict=True)) for values in _tuples(cursor))


def _tuples(cursor: Any) -> Iterator[tuple[Any, ...]]:
    while batch := cursor.fetchmany(_FETCHED_ROWS):
        yield from batch


def _linear_edges(low: float, high: float) -> list[float]:
    """Multiples of 1, 2 or 5 times a power of ten, with the last above the highest value."""
    least = max(high / _BINS - low / _BINS, abs(high) * 1e-9) if low < high else abs(high) / _BINS or 1
    step = next(step for digit in (1, 2, 5, 10) if (step := digit * 10 ** math.floor(math.log10(least))) >= least)
    edges = [float(f"{i * step:.12g}") for i in range(math.floor(low / step) - 1, math.floor(high / step) + 3)]
    return _covering(edges, low, high)


def _logarithmic_edges(low: float, high: float) -> list[float]:
    first, last = math.floor(math.log10(low)) - 1, math.floor(math.log10(high)) + 2
    stride = math.ceil((last - first) / _BINS)
    digits = (1, 2, 5) if 3 * (last - first - 2) <= _BINS else (1,)
    powers = range(first, last + stride, stride)
    return _covering([float(f"{digit}e{power}") for power in powers for digit in digits], low, high)


def _covering(edges: list[float], low: float, high: float) -> list[float]:
    first = max(i for i, edge in enumerate(edges) if edge <= low)
    return edges[first : next(i for i, edge in enumerate(edges) if edge > high) + 1]
