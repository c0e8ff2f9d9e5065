"""What one run measured, and the JSON-lines file that runs are added to as they end."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

Outcome = Literal["plan", "no plan", "refused", "failed"]


@dataclass
class Record:
    """`value` and `bound` are of the `measure`: a late plan's lateness, else profit or finish.

    `trace` holds (seconds, profit) for the first plan and each more profitable one.
    `bound` is one for the corrected model, so the paper's MILP has none. `refused` means that the
    solver cannot describe the plant. A plan that the checker rejects is `failed`.
    """

    case: str
    solver: str
    time_limit: float
    seed: int
    outcome: Outcome = "failed"
    message: str = ""
    measure: str = "profit"
    value: float | None = None
    bound: float | None = None
    conventional_bound: float | None = None
    operating_expense: float = 0.0
    seconds: float | None = None
    peak_megabytes: float | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)
    optimum: float | None = None
    jobs: int | None = None
    makespan: float | None = None
    machine: str = ""

    @property
    def key(self) -> tuple[str, str, float, int]:
        """Runs with the same key are the same run."""
        return self.case, self.solver, self.time_limit, self.seed


def append(path: Path, record: Record) -> None:
    """Add a line, on a fresh one if an interruption cut the last one short."""
    path.parent.mkdir(parents=True, exist_ok=True)
    cut_short = path.exists() and path.read_bytes()[-1:] not in (b"", b"\n")
    with path.open("a", encoding="utf-8") as file:
        file.write("\n" * cut_short + json.dumps(asdict(record)) + "\n")


def load(path: Path) -> list[Record]:
    """The latest record of each run, in the order in which runs first appear."""
    records = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        try:
            record = Record(**json.loads(line))
        except (json.JSONDecodeError, TypeError):  # cut short, or of another layout
            continue
        records[record.key] = record
    return list(records.values())
