"""What a job found: counts by table, and problems told once each."""

from collections import Counter, defaultdict
from dataclasses import asdict, dataclass
from typing import Any

OUTCOMES = ("created", "updated", "unchanged", "withdrawn", "conflicts", "rejected")
MOST_PROBLEMS = 1000
MOST_EXAMPLES = 5


@dataclass
class Problem:
    """`row` and `value` are those of its first occurrence."""

    level: str
    file: str
    row: int | None
    field: str
    message: str
    value: str
    count: int
    examples: list[dict[str, Any]]


class Report:
    """Messages carry no detail of one row, which goes in `value`, so that repeats fall together."""

    def __init__(self) -> None:
        self.tables: dict[str, Counter[str]] = defaultdict(Counter)
        # Anything else worth keeping with the job, as JSON.
        self.details: dict[str, Any] = {}
        self._problems: dict[tuple[str, str, str, str], Problem] = {}

    def note(self, message: str, *, file: str = "", row: int | None = None, field: str = "", value: Any = "") -> None:
        """Something that was done and is no fault, so that `--strict` lets it pass."""
        self.add("info", message, file, row, field, value)

    def warn(self, message: str, *, file: str = "", row: int | None = None, field: str = "", value: Any = "") -> None:
        """The row was used, though not quite as given."""
        self.add("warning", message, file, row, field, value)

    def error(self, message: str, *, file: str = "", row: int | None = None, field: str = "", value: Any = "") -> None:
        """The row was rejected or left out, or breaks its standard."""
        self.add("error", message, file, row, field, value)

    def add(self, level: str, message: str, file: str, row: int | None, field: str, value: Any) -> None:
        cause = (level, file, field, message)
        if cause not in self._problems and len(self._problems) >= MOST_PROBLEMS:
            file, field, message = "", "", "There are more kinds of problem than this report can list."
            cause = (level, file, field, message)
        problem = self._problems.get(cause)
        if problem is None:
            problem = Problem(level, _plain(file), row, _plain(field), _plain(message, 2000), _plain(value), 0, [])
            self._problems[cause] = problem
        problem.count += 1
        if problem.count <= MOST_EXAMPLES:
            problem.examples.append({"row": row, "value": _plain(value)})

    @property
    def problems(self) -> list[Problem]:
        """The gravest first."""
        return sorted(self._problems.values(), key=lambda problem: ("error", "warning", "info").index(problem.level))

    def has(self, *levels: str) -> bool:
        return any(problem.level in levels for problem in self._problems.values())

    def as_json(self) -> dict[str, Any]:
        return {
            "tables": {
                table: {outcome: counts[outcome] for outcome in OUTCOMES}
                for table, counts in self.tables.items()
                if counts.total()
            },
            "problems": [asdict(problem) for problem in self.problems],
            **self.details,
        }


def _plain(value: Any, length: int = 200) -> str:
    """Short, and free of what PostgreSQL's JSON refuses."""
    text = "" if value is None else str(value)[:length]
    return text.replace("\0", "").encode(errors="replace").decode()
