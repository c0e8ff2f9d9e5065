"""The one reader: grids in, and out comes a Problem or every fault at once."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import PurePath

from xl_ipmps.cells.grid import PASSED_OVER, Grid
from xl_ipmps.inputs import older
from xl_ipmps.inputs.columns.applying import Applied
from xl_ipmps.inputs.columns.choices import chosen_area, columns_grids, read_choices
from xl_ipmps.inputs.doubts import Doubts, read_areas
from xl_ipmps.inputs.layout import vocabulary as v
from xl_ipmps.inputs.layout.choice import Survey
from xl_ipmps.inputs.layout.labels import Labels
from xl_ipmps.inputs.layout.naming import kind_named
from xl_ipmps.inputs.layout.page import Page
from xl_ipmps.inputs.layout.table import Table
from xl_ipmps.inputs.layout.vocabulary import Kind
from xl_ipmps.inputs.locate import Tables, locate, unread_pages
from xl_ipmps.inputs.log import Log
from xl_ipmps.inputs.reading import Reading, SourceArea, Sources
from xl_ipmps.inputs.reading_notes import note_reading, source_area
from xl_ipmps.inputs.settings import by_hand, values
from xl_ipmps.inputs.settings.calendar import read_calendar
from xl_ipmps.inputs.settings.entries import Entries
from xl_ipmps.inputs.settings.names import HORIZON, START_DATE
from xl_ipmps.inputs.settings.replanning import read_now, with_replanning
from xl_ipmps.inputs.tables.changeovers import read_changeovers
from xl_ipmps.inputs.tables.conventions import Conventions
from xl_ipmps.inputs.tables.names import Names
from xl_ipmps.inputs.tables.order_checks import check_order_book
from xl_ipmps.inputs.tables.plant_reading import read_plant
from xl_ipmps.inputs.tables.plausibility import check_periods, warn_of_tiny_capacities
from xl_ipmps.inputs.tables.progress import with_progress
from xl_ipmps.inputs.tables.scenarios import read_scenarios, with_stocks
from xl_ipmps.inputs.tables.shifts import read_patterns, warn_of_unused_patterns
from xl_ipmps.inputs.tables.supplies import with_supplies
from xl_ipmps.inputs.values.text import header_key, listed, name_key, quoted
from xl_ipmps.plant.errors import InputError
from xl_ipmps.plant.problem import Problem

__all__ = ["Reader", "Reading", "read_grids", "read_tables"]


def read_grids(grids: Sequence[Grid], columns: Grid | None = None) -> Reading:
    """Find the plant's tables among the sheets of a workbook and read them.

    `columns` takes the place of the workbook's own Columns sheet. Raises InputError with every
    fault.
    """
    return Reader.of(grids, columns).read()


def read_tables(*in_order: Grid | None, **by_name: Grid | None) -> Reading:
    """Read ranges or frames whose roles are known. Raises InputError with every fault.

    They come in the order of `KINDS`, or by names such as `changeovers`.
    """
    grids = dict(zip(v.KINDS, in_order, strict=False))
    grids |= {kind_named(name): grid for name, grid in by_name.items()}
    pages: list[Page] = []
    assigned = {}
    for kind in v.KINDS:
        grid = grids.get(kind)
        # One range may be given twice, as for products with their routing beside them.
        same = [page for page in pages if page.grid == grid]
        assigned[kind] = same or ([] if grid is None else [Page(grid)])
        pages += [] if same else assigned[kind]
    return Reader(pages, assigned).read()


class Reader:
    """One reading. What it has found stays to be looked at, also after it has failed."""

    def __init__(
        self,
        pages: Sequence[Page],
        assigned: Mapping[Kind, Sequence[Page]],
        columns: Grid | None = None,
        log: Log | None = None,
    ) -> None:
        self.log = log or Log()
        self._given = pages, assigned, columns
        # The first release could not be handed any of the new tables.
        self.log.is_older = all(k in older.FIRST_COLUMNS for k, own in assigned.items() if own)
        self.grids = [page.grid for page in pages]
        self.choices = read_choices(columns) if columns else []
        self.applied = Applied(self.choices, pages, self.log)
        self.assigned = {**assigned, **self.applied.assigned}
        self.entries = Entries(self.log, Labels(renamed=self.applied.renamed))
        if columns:
            by_hand.add_settings_on(columns, self.applied.settings, self.entries)
        self.present: list[Table] = []
        self.sources: list[SourceArea] = []
        self.passed_over: list[str] = []

    @classmethod
    def of(cls, grids: Sequence[Grid], columns: Grid | None = None) -> Reader:
        """A reader of the sheets that are the user's."""
        own = columns_grids(grids)
        pages = [Page(g) for g in grids if g.role is None and not any(g is o for o in own)]
        reader = cls(pages, {}, columns or next(iter(own), None))
        reader.passed_over = [grid.name for grid in grids if grid.role == PASSED_OVER]
        if own and not columns:
            reader.sources.append(SourceArea("Columns", own[0].name, chosen_area(own[0])))
            for other in own[1:]:
                message = f"This was not read, because there is {quoted(own[0].name)}."
                reader.log.warn(other.name, message, "Keep one of the two.")
        return reader

    def read(self) -> Reading:
        """Raises InputError with every fault."""
        try:
            reading = self._read()
        except InputError:
            with suppress(InputError):
                if self.log.is_older and self.log.additions:
                    return older.without_unreadable(self._again)
            with suppress(InputError):
                if self.log.has_unread_orders:
                    return self._as_order_book()
            raise
        additions = [*self.log.additions] if self.log.is_older else []
        return older.with_fallbacks(reading, self._again, additions, {})

    def _as_order_book(self) -> Reading:
        """Orders may excuse what the first release refused, such as an empty Capacity."""
        reader = self._anew(Log())
        reader.log.is_older = False
        message = "This was read as Format 2, so any Demand is extra to the orders."
        reader.log.warn(None, message, "To confirm that, add the setting Format with the value 2.")
        return reader._read()

    def _again(
        self, without: older.Without, only: Collection[str] | None
    ) -> tuple[Reading, list[str]]:
        reader = self._anew(Log(without, only))
        return reader._read(), [*reader.log.additions]

    def _anew(self, log: Log) -> Reader:
        """Reading takes cells off its pages, so they are made again."""
        pages, assigned, columns = self._given
        fresh = {page: Page(page.grid) for page in pages}
        roles = {kind: [fresh[page] for page in own] for kind, own in assigned.items()}
        reader = Reader([*fresh.values()], roles, columns, log)
        reader.sources, reader.passed_over = self.sources, self.passed_over
        return reader

    def _read(self) -> Reading:
        log, entries, pages = self.log, self.entries, self.applied.pages
        survey = Survey(pages, entries.labels, self.assigned, self.applied.given)
        entries.add_tables(survey)
        values.check_format(entries)
        log.raise_errors()
        older.gate_settings(entries)
        labels = by_hand.mapped_labels(entries)
        assigned = by_hand.assigned_pages(entries, pages) if not self._is_told else {}
        if assigned or labels is not survey.labels:
            survey = Survey(pages, labels, {**assigned, **self.assigned}, self.applied.given)
        tables = locate(survey, entries, log)
        self._tell_of_workbooks()
        self.present = tables.present
        older.gate_columns(self.present)
        log.sheets = [page.grid.name for page in (*entries.pages, *(t.page for t in self.present))]
        by_hand.check_mapped_headers(entries, self.present)
        problem = _problem(tables, entries, labels)
        _note_reading(pages, tables, entries)
        self._warn_of_unused()
        areas = [source_area(table, self.present) for table in self.present]
        sources = Sources((*areas, *entries.areas, *self.sources))
        return Reading(problem, log.all_warnings(), tuple(log.notes), sources, tuple(log.left_out))

    @cached_property
    def doubts(self) -> Doubts:
        named = (
            table.values(column).values()
            for table in self.present
            for column, field in table.used.items()
            if field.holds == "name" and table.kind is not v.SCENARIOS
        )
        names = {name_key(value) for column in named for value in set(column)}
        return Doubts(self.log, names, by_hand.ignored_keys(self.entries), self.applied.quiet)

    @property
    def _is_told(self) -> bool:
        """Whether the role of every page was given, as with frames."""
        return len(self.assigned) == len(v.KINDS)

    def _tell_of_workbooks(self) -> None:
        """Where a table is missing, they are the likely cause."""
        ignored = by_hand.ignored_keys(self.entries)
        names = [
            quoted(name)
            for name in self.passed_over
            if ignored.isdisjoint(map(header_key, (name, PurePath(name).stem)))
        ]
        if names:
            (self.log.error if self.log.errors else self.log.leave_out)(
                None,
                f"Only the folder's CSV files were read, and not {listed(names, 5)}.",
                "Save each sheet that is input as a CSV file. Move any other workbook away, or "
                "name it in the setting Ignore.",
            )

    def _warn_of_unused(self) -> None:
        for table in self.present:
            self.doubts.about_columns(table, self.present)
        for page in self.applied.pages:
            self.doubts.about_page(page, read_areas(page, self.present, self.entries.areas))


def _problem(tables: Tables, entries: Entries, labels: Labels) -> Problem:
    log = entries.log
    conventions = Conventions(tables.present)
    values.read_conventions(entries, conventions)
    if patterns := tables.get(v.SHIFT_PATTERNS):
        conventions.patterns = read_patterns(patterns)
    read_calendar(entries, conventions)
    expense = values.operating_expense(entries, conventions)
    settings = values.solve_settings(entries, conventions)
    settings = with_replanning(settings, entries, conventions)
    now = read_now(entries, conventions)
    horizon = values.horizon(entries, conventions)
    conventions.needs_capacity = not (tables.orders or entries.of(HORIZON))
    plant = read_plant(tables, labels, conventions)
    products, resources = plant.products, plant.resources
    families = products.families.values() if products else ()
    sorts = [*plant.product_names.by_key.values(), *families]
    changeovers = (table := tables.get(v.CHANGEOVERS)) and read_changeovers(
        table,
        plant.resource_names,
        Names("product or family", "Products", sorts, is_known=plant.product_names.is_known),
        conventions,
    )
    scenarios = (table := tables.get(v.SCENARIOS)) and read_scenarios(
        table, plant.product_names, plant.resource_names, conventions
    )
    _check_for_rows(tables)
    if patterns:
        warn_of_unused_patterns(patterns, conventions.patterns)
    if products and resources:
        check_periods(products.table, resources.table)
    log.raise_errors()
    problem = Problem(
        plant.build_products(),
        plant.build_resources(),
        expense,
        changeovers or (),
        conventions.calendar,
        scenarios or (),
        settings,
        downtime=plant.hours.downtime,
        extra_hours=plant.hours.extra_hours,
        orders=plant.build_orders(),
        until=horizon,
        materials=plant.build_materials(),
        bill=plant.build_bill(),
        now=now,
    )
    problem = with_supplies(problem, tables, conventions)
    problem = with_stocks(problem, tables.get(v.SCENARIOS), conventions)
    problem = with_progress(problem, plant, tables, conventions)
    check_order_book(problem, plant, entries)
    log.raise_errors()
    if resources:
        warn_of_tiny_capacities(problem, resources)
    return problem


def _check_for_rows(tables: Tables) -> None:
    orders = None if tables.products else tables.get(v.ORDERS)
    for table in (tables.products, tables.resources, tables.routing, orders):
        if table and not table.rows:
            message = f"The {table.kind.title} table has no rows."
            table.log.error(table.header.corner, message, "Fill it in below its header.")


def _note_reading(pages: Sequence[Page], tables: Tables, entries: Entries) -> None:
    log = entries.log
    earlier, log.notes = log.notes, {}
    for table in tables.present:
        note_reading(table, tables.present)
    for source in entries.areas:
        found = [entry for entry in entries.found if entry.cell.sheet == source.sheet]
        said = dict.fromkeys(f"{entry.label.text} {quoted(entry.value)}" for entry in found)
        if said:
            log.note(source.sheet, f"Settings from {source.area.a1}: {listed(said)}.")
    log.notes |= earlier
    read = [*(table.page for table in tables.present), *entries.pages]
    for page in read:
        if page.grid.code_page:
            log.note(
                page.grid.name,
                f"This file was read in the code page {page.grid.code_page}. If names look wrong, "
                'save it as "CSV UTF-8".',
            )
    apart = [*entries.pages, *(table.page for table in [tables.get(v.SCENARIOS)] if table)]
    entries.warn_of_stray_expense(page for page in pages if page not in apart)
    unread = unread_pages(pages, read)
    for name in (page.grid.name for page in pages if header_key(page.name) == "holidays"):
        if name in unread and entries.of(START_DATE):
            log.warn(name, "This sheet was not read.", "Enter its dates in the setting Holidays.")
    if unread:
        log.note(None, f"Not read: {listed(map(quoted, unread))}.")
