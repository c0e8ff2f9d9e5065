"""The work of `bars` as formulas, so that the chart follows the Schedule sheet.

Each operation has a hidden row, which finds it in the Schedule by its number, however that is
sorted or filtered. Further right the same operations are sorted by position, where all machines'
rows count as one long row of STRIDE columns each. A cell of the chart then needs only a binary
search. Names are compared with EXACT, because lookups would take A* for a pattern.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from xl_ipmps.cells.area import Area, address, letters
from xl_ipmps.plant.plan import Operation
from xl_ipmps.report import schedule
from xl_ipmps.report.features import Features
from xl_ipmps.report.gantt.axis import NUDGE
from xl_ipmps.report.gantt.bars import SHIFT, Bar, Extent
from xl_ipmps.report.gantt.canvas import Canvas, Lane
from xl_ipmps.report.gantt.colours import IDLE, PAUSED, SETUP, SEVERAL
from xl_ipmps.report.gantt.labels import Label
from xl_ipmps.report.sheet import Formula, Value

STRIDE = 1000
NUMBERS = 10_000
_BEYOND = 10**8

# The hidden columns, in order. The first four are those that the rows by product are drawn from.
_OWN = ("setup", "first", "last", "colour", "number", "row", "lane", "key")
_SORTED = ("rank", "index", "wanted", "base", "setups", "pushed", "begin", "end", "body", "head")
_COLUMNS = {name: offset for offset, name in enumerate((*_OWN, *_SORTED, "next_setup"))}
WIDTH = len(_COLUMNS)


class Row(NamedTuple):
    """An operation, with its number in the Schedule and its key of STYLES."""

    operation: Operation
    number: int
    colour: int


@dataclass(frozen=True)
class Workings:
    """The hidden cells behind `lanes`, drawn from `lanes_top`, and `rows`, from `rows_top`."""

    canvas: Canvas
    lanes: Sequence[Lane]
    lanes_top: int
    rows: Sequence[Row]
    rows_top: int
    uses: Features
    schedule_headers: Sequence[str]

    def write(self) -> None:
        """Put in everything but the chart's own cells."""
        sheet, left = self.canvas.sheet, self.canvas.spare
        headers = [[self._header(header) for header in self._headers]]
        sheet.put(self.canvas.top, left, headers)
        lanes = {(x.machine.resource, x.machine.unit): n for n, x in enumerate(self.lanes, 1)}
        sheet.put(self.lanes_top, left, [[name, unit, n] for (name, unit), n in lanes.items()])
        own = [self._own(self.rows_top + i, row, lanes) for i, row in enumerate(self.rows)]
        sheet.put(self.rows_top, left, own)
        sheet.put(self.rows_top - 1, left + len(_OWN), self._sorted())

    def cell(self, lane: int, column: int) -> Formula:
        """The hidden number behind one cell of a machine's row. `lane` counts from 0."""
        here = (lane + 1) * STRIDE + column
        begin, end, body, head, setup = (
            self._look_up(here, name) for name in ("begin", "end", "body", "head", "next_setup")
        )
        rest = f"IF({setup}<={here},{SETUP},IF({end}<{here},{IDLE},{body}))"
        if (still := self.lanes[lane].pauses.get(column)) is not None:
            rest = f"IF(OR({setup}<={here},{end}<{here}),{still},{body}+{PAUSED})"
        text = f"IF({begin}={here},{head},{rest})"
        return Formula(text, self.lanes[lane].codes[column])

    def label(self, lane: int, label: Label) -> Formula:
        """A name that shows only while its operation still runs in that cell."""
        found = self._look_up((lane + 1) * STRIDE + label.column, "index")
        index = self._indices[id(label.bar.operation)]
        hidden = address(self.lanes_top + lane, self.canvas.codes + label.column)
        literal = label.text.replace('"', '""')
        return Formula(f'IF(AND({found}={index + 1},{hidden}>0),"{literal}","")', label.text)

    @cached_property
    def _indices(self) -> Mapping[int, int]:
        return {id(row.operation): index for index, row in enumerate(self.rows)}

    @cached_property
    def _headers(self) -> list[str]:
        headers = [schedule.NUMBER, schedule.RESOURCE, schedule.START, schedule.END]
        return headers + [schedule.UNIT] * self.uses.twins + [schedule.SETUP] * self.uses.setups

    def _header(self, header: str) -> Formula:
        """Where a column is in the Schedule, even after the user has inserted one."""
        text = f'MATCH("{header}",INDEX({schedule.TABLE},1,0),0)'
        return Formula(text, self.schedule_headers.index(header) + 1)

    def _scheduled(self, row: str, header: str) -> str:
        column = self.canvas.spare + self._headers.index(header)
        return f"INDEX({schedule.TABLE},{row},{address(self.canvas.top, column, fixed=True)})"

    def _at(self, row: int) -> dict[str, str]:
        return {name: address(row, self.canvas.spare + n) for name, n in _COLUMNS.items()}

    def _all(self, name: str, above: int = 0) -> str:
        column = letters(self.canvas.spare + _COLUMNS[name])
        return f"{column}{self.rows_top + 1 - above}:{column}{self.rows_top + len(self.rows)}"

    def _look_up(self, position: int, name: str) -> str:
        """A fact about the last bar that begins at or before a position."""
        return f"LOOKUP({position},{self._all('begin', 1)},{self._all(name, 1)})"

    def _of_lanes(self, column: int) -> str:
        return Area(self.lanes_top, column, self.lanes_top + len(self.lanes) - 1, column).a1

    def _own(self, row: int, item: Row, lanes: Mapping[tuple[str, int], int]) -> list[Value]:
        """Extent.of. An operation that is missing or unreadable goes to row 0, out of sight."""
        at, axis, operation = self._at(row), self.canvas.axis, item.operation
        alone, lane = Extent.of(operation, axis), lanes[operation.resource, operation.unit]
        start, end = (self._scheduled(at["row"], h) for h in (schedule.START, schedule.END))
        if axis.origin:
            start, end = (f"({minute}-{repr(axis.origin).upper()})" for minute in (start, end))
        width, half = repr(axis.minutes).upper(), f"{0.5 + NUDGE:.6f}"
        earliest = f"INT({start}/{width}+{half}),-INT({NUDGE:.6f}-{end}/{width})-1"
        first = f"IFERROR(MAX(0,MIN({earliest},{axis.columns - 1})),-1)"
        last = f"IFERROR(MAX({at['first']},INT({end}/{width}+{half})-1),-1)"
        setup = at["first"]
        if self.uses.setups:
            minutes = self._scheduled(at["row"], schedule.SETUP)
            begins = f"MIN(INT(({start}-{minutes})/{width}+{half}),{setup}-1)"
            setup = f"IFERROR(IF({minutes}>0,{begins},{setup}),{setup})"
        names, units, numbers = (self._of_lanes(self.canvas.spare + n) for n in range(3))
        same = f"EXACT({names},{self._scheduled(at['row'], schedule.RESOURCE)})"
        if self.uses.twins:
            same += f"*({units}={self._scheduled(at['row'], schedule.UNIT)})"
        found = f"MATCH({at['number']},{self._scheduled('0', schedule.NUMBER)},0)"
        return [
            Formula(setup, alone.setup),
            Formula(first, alone.first),
            Formula(last, alone.last),
            item.colour,
            item.number,
            Formula(found, item.number + 1),
            Formula(f"IF({at['first']}<0,0,IFERROR(SUMPRODUCT({same}*{numbers}),0))", lane),
            Formula(
                f"({at['lane']}*{STRIDE}+MAX(0,{at['first']}))*{NUMBERS}+{at['number']}",
                (lane * STRIDE + alone.first) * NUMBERS + item.number,
            ),
        ]

    def _sorted(self) -> list[list[Value]]:
        """bars.place, between a row that stands before all bars and one that stands after."""
        bars = [(n, bar) for n, lane in enumerate(self.lanes, 1) for bar in lane.bars]
        setups = [n * STRIDE + bar.setup for n, bar in bars] + [_BEYOND]
        before: dict[str, Value] = {"index": 0, "pushed": -1, "begin": -1, "end": -1}
        lines = [before | {"body": IDLE, "head": IDLE}]
        for rank, (lane, bar) in enumerate(bars):
            lines.append(self._placed(rank, lane, bar, self._indices[id(bar.operation)]))
        for rank, line in enumerate(lines):
            below = self._at(self.rows_top + rank)
            text = f"MAX({below['base']},{below['begin']}-{below['setups']})"
            line["next_setup"] = Formula(text, setups[rank])
        lines.append({"begin": _BEYOND})
        return [[line.get(name) for name in (*_SORTED, "next_setup")] for line in lines]

    def _placed(self, rank: int, lane: int, bar: Bar, index: int) -> dict[str, Value]:
        above, at, below = (self._at(self.rows_top + rank + step) for step in (-1, 0, 1))
        base, item = lane * STRIDE, self.rows[index]
        own = {name: f"INDEX({self._all(name)},{at['index']})" for name in _OWN}
        wanted = at["wanted"]
        free = f"MAX({above['pushed']},{at['base']}-1)+1+({at['setups']}>0)"
        closed = f"INDEX({self._of_lanes(self.canvas.closed)},MAX(1,{own['lane']}))"
        pushed = f"MAX({wanted},MIN({free},{wanted}+{SHIFT},{at['base']}+{closed}-1))"
        begin = f"MAX(MIN({at['pushed']},{below['begin']}-1),{wanted}-{SHIFT},{at['base']})"
        keys = self._all("key")
        return {
            "rank": rank + 1,
            "index": Formula(f"MATCH(SMALL({keys},{at['rank']}),{keys},0)", index + 1),
            "wanted": Formula(f"INT({own['key']}/{NUMBERS})", base + bar.alone.first),
            "base": Formula(f"{own['lane']}*{STRIDE}", base),
            "setups": Formula(f"{own['first']}-{own['setup']}", bar.setup_columns),
            "pushed": Formula(pushed, base + bar.pushed),
            "begin": Formula(begin, base + bar.first),
            "end": Formula(f"{at['base']}+{own['last']}", base + bar.alone.last),
            "body": Formula(own["colour"], item.colour),
            "head": Formula(
                f"IF({at['begin']}={above['begin']},{SEVERAL},{at['body']})",
                SEVERAL if bar.shared else item.colour,
            ),
        }
