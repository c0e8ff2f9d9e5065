"""What planners and ERP systems call work that is waiting, running, interrupted or finished."""

from __future__ import annotations

from enum import Enum

from xl_ipmps.cells.grid import Value
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.header import Column
from xl_ipmps.inputs.layout.schema import keys_of
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.values.text import as_text, header_key, is_dash, name_key, quoted, words


class State(Enum):
    """Each value lists the words for it. Where a cell has several codes, the first state wins."""

    FINISHED = (
        "done, complete, completed, finished, closed, ended, reported as finished, cnf, teco, "
        "erledigt, fertig, beendet, abgeschlossen, terminé, terminado"
    )
    INTERRUPTED = (
        "paused, on hold, hold, held, stopped, interrupted, suspended, partially confirmed, "
        "partially complete, partially completed, partial, pcnf, unterbrochen"
    )
    RUNNING = (
        "running, in progress, in process, progress, started, work in progress, wip, in work, "
        "in arbeit, gestartet, en cours, en curso, en proceso"
    )
    WAITING = (
        "not started, open, waiting, ready, pending, queued, in queue, planned, firm planned, "
        "scheduled, released, created, new, to do, waiting for another wo, waiting for "
        "components, blocked, rel, crtd, offen, geplant, freigegeben"
    )


_BY_KEY = {key: state for state in State for key in keys_of(state.value)}
FIRMNESS = dict.fromkeys(("firm", "confirmed"), True) | dict.fromkeys(
    ("quote", "quoted", "quotation", "tentative", "enquiry", "inquiry"), False
)
_HELD = frozenset(keys_of("on hold, hold, held, suspended, blocked"))
_CODES = {"cnf", "teco", "pcnf", "rel", "crtd"}


def states(table: Table) -> dict[int, State]:
    """The state in each row that has one. A word that we do not know is warned of."""

    def read(column: Column) -> dict[int, State]:
        found, told = {}, set()
        for row, value in table.values(column).items():
            if state := _state(value):
                found[row] = state
                if table.kind is v.ORDERS and header_key(as_text(value)) in _HELD:
                    message = f"Status is {quoted(value)}, but the order is planned like any other."
                    remedy = "To hold it back, give it a Release, or delete its row."
                    table.log.warn(table.cell(row, column), message, remedy, value)
            elif table.kind is v.ORDERS and name_key(value) in FIRMNESS:
                continue
            elif not is_dash(value) and as_text(value) not in told:
                told.add(as_text(value))
                table.log.leave_out(
                    table.cell(row, column),
                    f"Status is {quoted(value)}, which we do not know, so it was not used.",
                    "Enter not started, running, paused or done. Delete cancelled work.",
                    value,
                )
        return found

    return table.read(v.STATUS, read)


def _state(value: Value) -> State | None:
    """SAP lists several codes in one cell, as in "PCNF REL"."""
    text = as_text(value)
    coded = {_BY_KEY[word] for word in words(text) if word in _CODES}
    return _BY_KEY.get(header_key(text)) or next((s for s in State if s in coded), None)
