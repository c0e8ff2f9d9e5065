"""Our tables and their columns, each declared once, and what planners and ERP systems call them.

The finder, the Columns sheet, the warnings of unused data, templates and frames all follow `KINDS`.
"""

from __future__ import annotations

from xl_ipmps.inputs import limits
from xl_ipmps.inputs.layout.schema import Field as Field
from xl_ipmps.inputs.layout.schema import Kind as Kind
from xl_ipmps.inputs.layout.schema import Shown
from xl_ipmps.inputs.layout.schema import keys_of as keys_of


def _identified(nouns: str) -> str:
    """Each noun alone, and with "name", "code", "ID" and "number" after it."""
    endings = ("", "name", "code", "id", "number")
    return ", ".join(f"{noun} {ending}" for noun in nouns.split(",") for ending in endings)


_ANY_NAME = "name, number, code, id, description, reference, internal reference, display name"
_ROUTES = _identified("routing, route, bom, bill of material, bill of materials")

PRODUCT = Field(
    "Product",
    "name",
    _identified("product, item, sku, part, article, job, model, finished good, production item"),
    f"{_identified('material')}, artikel, produkt, produit, producto, {_ANY_NAME}, "
    "product description, item description, part description, stock code, product variant",
)
ROUTE = Field("Route", "name", _ROUTES)
VERSION = Field(
    "Version",
    "text",
    f"{_identified('version, routing version, route version, production version')}, alternative "
    "routing, alternate routing, alternative route, alternate route, route variant, group counter",
)
PRICE = Field(
    "Price",
    "money",
    "selling price, sales price, sale price, sell price, list price, net price, product price, "
    "item price, retail price, market price, average selling price, asp, standard selling rate",
    "revenue, sells for, sp",
)
COST = Field(
    "Material cost",
    "money",
    "materials cost, raw material cost, raw materials cost, raw material, rm cost, direct "
    "material, direct material cost, cost of material, material price, variable cost, truly "
    "variable cost, totally variable cost, tvc, standard material cost, bom cost",
    "cost, material, standard cost, direct cost, cost price, product cost, cogs, valuation rate, "
    "purchase cost, input cost",
)
MARGIN = Field(
    "Margin",
    "money",
    "contribution, contribution margin, throughput, gross margin, profit margin",
    "profit, gross profit",
)
DEMAND = Field(
    "Demand",
    "count",
    "market demand, maximum demand, customer demand, demand quantity, forecast, sales forecast, "
    "forecast quantity, forecast demand, demand forecast, maximum sales, market potential, "
    "maximum quantity, sales limit, quantity demanded, demanded, expected demand, sales potential",
    "quantity, order, order quantity, ordered quantity, sales, sales volume, volume, maximum, "
    "required quantity, quantity required, requirement",
)
TRANSFER_BATCH = Field(
    "Transfer batch",
    "count",
    "transfer batch size, transfer batch quantity, transfer quantity, transfer lot, transfer lot "
    "size, transfer size, move batch, move quantity, tb, send ahead, send ahead quantity, minimum "
    "send ahead quantity, overlap quantity",
)
MINIMUM = Field(
    "Minimum",
    "count",
    "min, minimum quantity, minimum demand, minimum production, minimum sales, minimum to make, "
    "demand minimum, must make, committed, committed quantity, commitment, firm orders, at least",
)
RELEASE = Field(
    "Release",
    "time",
    "release date, release time, released, earliest start, earliest start date, available from, "
    "ready date, ready time, not before",
)
DUE = Field(
    "Due",
    "time",
    "due date, due time, due by, deadline, latest finish, latest end, finish by, delivery date, "
    "required date, need by, need by date",
)
LOT_MULTIPLE = Field(
    "Lot multiple",
    "count",
    "multiple, multiple of, order multiple, size multiple, batch multiple, lot size multiple, "
    "quantity multiple, rounding value",
)
BATCHES = Field(
    "Batches",
    "count",
    "maximum batches, most batches, number of batches, process batches, splits, maximum splits, "
    "number of splits, number of lots",
)
BUY_PRICE = Field(
    "Buy price",
    "money",
    "buy in price, bought in price, buy cost, buy in cost, outsource price, outsourcing price, "
    "outsource cost, outsourcing cost, subcontract price, subcontract cost",
)
FAMILY = Field(
    "Family", "text", "product family, item family, setup family, setup group, changeover group"
)
DEMAND_SPREAD = Field("Demand spread", "share", "demand variation, demand uncertainty, demand cv")
ON_HAND = Field(
    "On hand",
    "count",
    "quantity on hand, on hand quantity, stock on hand, in stock, stock, finished stock, opening "
    "stock, current stock, inventory, opening inventory, on hand inventory",
)
WHOLE_ORDERS = Field("Orders move whole", "text")

ORDER = Field(
    "Order",
    "name",
    _identified(
        "order, work order, works order, sales order, customer order, production order, prod "
        "order, manufacturing order, shop order, job order, process order, wo, so, mo"
    )
    + ", order or product, product or order, order/product",
    _identified("job"),
)
ORDER_LINE = Field("Order line", "text", "line, line number, order line number, position, pos")
QUANTITY = Field(
    "Quantity",
    "count",
    "order quantity, ordered quantity, quantity ordered, open quantity, remaining quantity, "
    "outstanding quantity, quantity to produce, quantity to make, production quantity, planned "
    "quantity, job quantity, work order quantity, required quantity, quantity required",
    "demand, demand quantity, units, pieces, pcs, ordered, volume",
)
PROMISED = Field(
    "Promised date",
    "time",
    "promised, promise date, confirmed date, requested date, request date, ship date, ship by, "
    "shipping date, requested delivery date, expected delivery date, commitment date, date due",
)
FIRM = Field("Firm", "text", "is firm, firm order, confirmed, is confirmed, firm or quote")
_LATE_COSTS = (
    "late cost, lateness cost, tardiness cost, delay cost, late fee, penalty, late penalty, "
    "lateness penalty, tardiness penalty, penalty cost"
)
LATE_COST = Field(
    "Late cost",
    "money",
    ", ".join(
        f"{cost} {period}"
        for cost in _LATE_COSTS.split(",")
        for period in ("", "per week", "per day", "per hour", "per h", "per minute", "per min")
    ),
)
IMPORTANCE = Field("Importance", "count", "tardiness weight, lateness weight, priority weight")
PRIORITY = Field("Priority", "text", "prio, rank, order priority, job priority, urgency")

RESOURCE = Field(
    "Resource",
    "name",
    _identified(
        "resource, machine, work center, workstation, station, machine center, resource group, "
        "machine group, equipment, work cell, wc, production line"
    ),
    f"{_identified('department, cell, line, process')}, maschine, ressource, recurso, "
    f"{_ANY_NAME}, work center description",
)
CAPACITY = Field(
    "Capacity",
    "time",
    "available, availability, available time, time available, available capacity, capacity "
    "available, maximum capacity, working time, work time, operating time, machine time, time, "
    "net available time",
    "days, working days, limit, total time, maximum time",
)
COUNT = Field(
    "Count",
    "count",
    "number of machines, machine count, identical machines, parallel machines, number of "
    "resources, concurrent capacities, job capacity, number of individual capacities",
    "machines, quantity, units, number of units, maximum, copies, parallel",
)
STAND_INS = Field(
    "Alternative resources",
    "text",
    "alternative resource, alternative work center, alternative machine, alternate resource, "
    "alternate work center, alternate machine",
)
SHIFTS = Field(
    "Shifts", "text", "shift, shift times, shift pattern, opening hours", "calendar, pattern"
)
WORKING_DAYS = Field("Working days", "text", "work days, working week, weekdays", "days, day")
EFFICIENCY = Field("Efficiency", "share", "time efficiency, efficiency factor, efficiency rate")
KIND = Field("Kind", "text", "resource kind", "type, resource type, constraint type")

STEP = Field(
    "Step",
    "step",
    f"{_identified('step, operation, sequence')}, operation sequence, operation sequence number, "
    "routing step, process step, step order, operation order, operation description",
    "order, stage, position, activity, task",
)
TIME = Field(
    "Time per unit",
    "time",
    "time, cycle time, cycle, run time, run, running time, processing time, processing, process "
    "time, operation time, machine time, machining time, production time, standard time, standard "
    "run time, standard value, prod standard, production standard, duration, manual duration, "
    "default duration, duration per, time cycle, time cycle manual, smv, ct, proc time, "
    "operation duration, time required, required time",
    "labor time, work time",
)
RATES = frozenset(keys_of("rate, run rate, production rate, speed, output, throughput"))
RATE = Field("Production rate", "time", "run rate, output rate, line rate, line speed")
TOTAL_TIME = Field(
    "Total time",
    "time",
    "total run time, total processing time, total operation time, total machine time, total "
    "duration, time per order, order time, remaining time, time remaining, remaining run time, "
    "work content, planned time, planned duration, estimated time, expected duration",
)
LOAD_TIME = Field("Time per load", "time", "time per charge, time per oven load")
LOAD_SIZE = Field("Load size", "count", "units per load, pieces per load, charge size, cavities")
MOVE_TIME = Field(
    "Move time",
    "time",
    "transport time, transfer time, transit time, cooling time, drying time, post operation time",
)
SCRAP = Field("Scrap", "share", "scrap rate, scrap factor, scrap percentage, reject rate")
ALSO_NEEDS = Field("Also needs", "text", "also requires, secondary resource, additional resource")
SETUP_NEEDS = Field("Set-up needs", "text", "setup requires, setup resource")
OPERATOR = Field("Operator", "text", "crew, worker, labor resource, employee")
TOOL = Field("Tool", "text", "tooling, tool number, tool id, fixture, mould, mold, die")
SETTER = Field("Setter", "text", "setup operator, setup crew")
SETUP = Field(
    "Setup",
    "time",
    "setup time, setup duration, changeover, changeover time, est set time, est setup time, "
    "standard setup time, setting time, preparation time, make ready, make ready time",
)
AFTER = Field(
    "After",
    "text",
    "after step, predecessor, predecessor step, preceded by, depends on, follows, blocked by, "
    "previous step, previous operation, previous operation number, immediate predecessor",
)
NEXT = Field("Next", "text", "next step, next operation, next operation number, successor")
BASE_QUANTITY = Field(
    "Base quantity", "count", "per, per quantity, lot size, batch size, standard basis, basis"
)
FIXED_TIME = Field("Fixed time", "text", "is fixed time, fixed duration")
TIME_SPREAD = Field("Time spread", "share", "spread, time variation, time uncertainty, time cv")


def _unit_of(columns: str) -> str:
    endings = ("unit", "uom", "unit of measure", "unit of measure code")
    return ", ".join(f"{column} {ending}" for column in columns.split(",") for ending in endings)


UNIT = Field("Unit", "text", _unit_of(", time, capacity, duration") + ", un, unit of time")
RUN_UNIT = Field(
    "Run time unit",
    "text",
    _unit_of("run, run time, cycle time, operation time, machine time, standard value")
    + ", standard format, unit for standard value",
)
SETUP_UNIT = Field("Setup unit", "text", _unit_of("setup, setup time"))

SETTING = Field("Setting", "name", "parameter, option", "name, key, item, label")
VALUE = Field("Value", "text", "new value", "amount")
FROM = Field(
    "From",
    "name",
    "from product, from family, from item, from setup, from to, previous product, source product",
)
TO = Field(
    "To", "name", "to product, to family, to item, to setup, next product, destination product"
)
MINUTES = Field("Minutes", "time", f"time, duration, setup, transition time, {SETUP.synonyms}")
SCENARIO = Field("Scenario", "name", "scenario name, what if, case", "name")
CHANGE = Field("Change", "name", "what, field, parameter, what changes")
OF = Field("Of", "name", "for, target, applies to, product or resource", "product, resource, item")

PATTERN = Field(
    "Pattern", "name", _identified("shift pattern, calendar"), "shift name, shift, name"
)
HOURS = Field("Hours", "text", "shifts, shift times, shift hours, working hours, times")
BEGIN = Field(
    "From",
    "time",
    "start, begin, start time, start date, from date, date from, from time, work from",
)
END = Field(
    "To", "time", "end, until, finish, end time, end date, to date, date to, to time, work to"
)
DURATION = Field("Duration", "time", "length, downtime", "time")
MACHINE = Field(
    "Which", "count", "which machine, which one", "machine, machine number, unit, unit number"
)
DATE = Field(
    "Date",
    "time",
    "due, due date, delivery date, receipt date, expected date, expected receipt date, arrival, "
    "arrives, arrival date, expected arrival, eta, scheduled date, available from",
    "day, when, time",
)
MATERIAL = Field(
    "Material",
    "name",
    _identified("material, raw material, component, ingredient, item, part, product, sku"),
    _ANY_NAME,
)
STOCK = Field(
    "Stock",
    "count",
    "in stock, on hand, quantity on hand, on hand quantity, inventory, opening stock, stock level, "
    "stock quantity, available, available quantity, balance",
    "quantity, amount, limit",
)
PARENT = Field(
    "Product",
    "name",
    _identified("parent, parent item, parent part, assembly, product assembly, finished good"),
    _identified("item, sku, part, article"),
)
COMPONENT = Field(
    "Component",
    "name",
    _identified("component, component item, child, child item, ingredient, raw material"),
    _identified("material, item, part"),
)
AMOUNT = Field(
    "Quantity",
    "count",
    "quantity per, quantity per assembly, per assembly quantity, component quantity, required "
    "quantity, usage, outstanding quantity, open quantity, quantity per unit, quantity per piece, "
    "quantity per product, quantity per parent, amount per unit, usage per unit, quantity needed, "
    "quantity required, consumption",
    "amount, order quantity, ordered quantity",
)
VALID_FROM = Field("Valid from", "text", "start date, starting date, effective from")
VALID_TO = Field("Valid to", "text", "valid until, end date, ending date, effective to")
MEASURE = Field(
    "Unit", "text", "uom, unit of measure, unit of measure code, unit measure code, base unit"
)

DONE = Field(
    "Done",
    "count",
    "units done, quantity done, done quantity, completed, completed quantity, quantity completed, "
    "quantity complete, finished quantity, quantity finished, produced, quantity produced, "
    "produced quantity, good quantity, confirmed yield, percent complete, % complete, % done",
)
STATUS = Field(
    "Status", "text", "state, operation status, step status, routing status, system status"
)
START = Field("Start", "time", f"starts at, pinned start, start at, {BEGIN.synonyms}")
BATCH = Field("Batch", "count", "process batch")

_CHANGES = (
    *("Price", "Material cost", "Demand", "Minimum", "Transfer batch", "Batches", "Buy price"),
    *("Capacity", "Count", "Operating expense", "Stock", "Extra shift", "Extra hours", "Downtime"),
)
_A_PRODUCT = Shown(PRODUCT, "", "product", "A name from the Products sheet.")
_A_RESOURCE = Shown(RESOURCE, "", "resource", "A name from the Resources sheet.")

# fmt: off
PRODUCTS = Kind(
    "Products",
    "What you can sell: one row for each product.",
    "items, skus, parts, articles, item master, product master, product list, item list, "
    "product data, finished goods, jobs",
    needs=((PRODUCT,), (PRICE, MARGIN), (COST, MARGIN), (DEMAND,)),
    shown=(
        Shown(PRODUCT, "", "text", "A name of its own."),
        Shown(PRICE, "", "money", "What one unit sells for."),
        Shown(COST, "", "money", "What the material for one unit costs."),
        Shown(DEMAND, "units", "whole",
              "The most that can be sold. Empty: no limit or, beside Orders, none."),
        Shown(TRANSFER_BATCH, "units", "whole",
              "Units that move on together, so that the next step can start early. Empty: 1, and "
              "an order moves whole.", 1),
        Shown(MINIMUM, "units", "whole", "The least that must be made."),
        Shown(LOT_MULTIPLE, "units", "whole", "The quantity made is a multiple of this.", 1),
        Shown(BATCHES, "", "whole",
              "The most separate runs that the quantity may be split into. Empty: 1.", 1),
        Shown(BUY_PRICE, "", "money",
              "Demand that you do not make can be bought in at this price."),
        Shown(RELEASE, "min or date", "moment", "No step starts before this."),
        Shown(DUE, "min or date", "moment", "No step ends after this."),
        Shown(FAMILY, "", "text", "A group, such as a colour, for the Changeovers sheet."),
        Shown(DEMAND_SPREAD, "%", "share", "For the risk study: the demand's standard deviation."),
    ),
    rare=(
        Shown(ON_HAND, "units", "whole", "Finished stock. It goes to firm orders, then to Demand."),
        Shown(WHOLE_ORDERS, "", "text", "yes: orders ignore the Transfer batch.",
              choices=("yes", "no")),
    ),
    extras=(ROUTE,),
    most_rows=limits.MOST_PRODUCTS,
)
RESOURCES = Kind(
    "Resources",
    "Your machines and work centres: one row for each kind.",
    "machines, work centers, workstations, stations, machine centers, resource groups, "
    "equipment, capacity, capacities",
    needs=((RESOURCE,), (CAPACITY,)),
    shown=(
        Shown(RESOURCE, "", "text", "A name of its own."),
        Shown(CAPACITY, "min", "minutes",
              "The working minute by which it must have finished. A 40-hour week is 2,400."),
        Shown(COUNT, "machines", "whole", "Identical machines of that capacity. Empty: 1.", 1),
        Shown(SHIFTS, "", "text",
              "Its own hours, such as 06:00-14:00, or a shift pattern. Empty: the plant's."),
        Shown(WORKING_DAYS, "", "text", "Its own days, such as Mon-Sat. Empty: the plant's."),
        Shown(EFFICIENCY, "%", "share", "Divides its run times. Empty: 100%."),
    ),
    extras=(SETUP, STAND_INS, KIND, UNIT, SETUP_UNIT),
    most_rows=limits.MOST_RESOURCES,
)
ROUTING = Kind(
    "Routing",
    "How each product is made: one row for each step.",
    "routes, routing lines, operations, steps, process, processes, process plan, times, "
    "processing times, cycle times, routing matrix, matrix, bill of operations",
    needs=((PRODUCT, ROUTE, ORDER), (RESOURCE,), (TIME, TOTAL_TIME, RATE, LOAD_TIME)),
    shown=(
        _A_PRODUCT,
        Shown(STEP, "", "whole",
              "Steps run in this order: 10, 20, 30. Rows with the same step are alternatives."),
        _A_RESOURCE,
        Shown(TIME, "min", "minutes", "How long one unit takes on it."),
        Shown(SETUP, "min", "minutes", "How long the resource is held before each run."),
        Shown(AFTER, "", "steps",
              "The steps that feed this one, such as 20; 40. Empty: the step before. "
              "A dash: none."),
        Shown(TIME_SPREAD, "%", "share", "For the risk study: the time's standard deviation."),
    ),
    rare=(
        Shown(ROUTE, "", "text", "Names each of a product's routes. A batch takes one, whole."),
        Shown(ORDER, "", "text", "For a route that belongs to one order, instead of a Product."),
        Shown(TOTAL_TIME, "min", "minutes", "For all of an order, instead of a Time per unit."),
        Shown(LOAD_TIME, "min", "minutes", "For an oven or a mould: how long one load takes."),
        Shown(LOAD_SIZE, "units", "whole", "The most in one load. Empty: the whole batch.", 1),
        Shown(MOVE_TIME, "min", "minutes",
              "Clock time after the step, for transport or cooling. It holds no machine."),
        Shown(SCRAP, "%", "share", "The share of units that is lost at this step."),
        Shown(ALSO_NEEDS, "", "text", "Other resources that the step holds: a crew, a tool."),
        Shown(SETUP_NEEDS, "", "text", "Other resources that its set-up alone holds."),
    ),
    extras=(
        NEXT, BASE_QUANTITY, FIXED_TIME, STAND_INS, TRANSFER_BATCH, LOT_MULTIPLE,
        UNIT, RUN_UNIT, SETUP_UNIT, VERSION, OPERATOR, TOOL, SETTER, STATUS, DONE,
    ),
    most_rows=limits.MOST_STEPS,
)
SETTINGS = Kind(
    "Settings",
    "Optional. Fixed costs, the calendar, and how to solve.",
    "parameters, params, options, config, configuration, assumptions, calendar",
    needs=((SETTING,), (VALUE,)),
    shown=(
        Shown(SETTING, "", "text", "The name of a setting."),
        Shown(VALUE, "", "any", "Empty: not set."),
    ),
    extras=(UNIT,),
    most_rows=limits.MOST_SETTINGS,
)
CHANGEOVERS = Kind(
    "Changeovers",
    "Optional. Set-ups that depend on what ran before.",
    "changeover times, changeover matrix, setup matrix, transitions",
    needs=((RESOURCE,), (FROM,), (TO,), (MINUTES,)),
    shown=(
        _A_RESOURCE,
        Shown(FROM, "", "text", "The product or family that has just run."),
        Shown(TO, "", "text", "The product or family that runs next."),
        Shown(MINUTES, "", "minutes", "Replaces the step's Setup. Or: Forbidden."),
    ),
    extras=(UNIT,),
    most_rows=limits.MOST_CHANGEOVERS,
)
SCENARIOS = Kind(
    "Scenarios",
    "Optional. What-if changes, for the scenarios study.",
    "what if",
    needs=((SCENARIO,), (CHANGE,), (VALUE,)),
    shown=(
        Shown(SCENARIO, "", "text", "Rows with the same name apply together."),
        Shown(CHANGE, "", "text", "What changes.", choices=_CHANGES),
        Shown(OF, "", "text", "The product, resource or material. Empty: all of them."),
        Shown(VALUE, "", "any", "The new number, or a percentage to add, such as -10%."),
        Shown(BEGIN, "min or date", "moment", "For a change of hours: the day, or when it begins."),
        Shown(END, "min or date", "moment", "When it ends. Empty: at the end of that day."),
    ),
    most_rows=limits.MOST_SCENARIO_ROWS,
)
ORDERS = Kind(
    "Orders",
    "Optional. What customers have ordered, or asked a quote for: one row for each order.",
    "order book, order list, open orders, sales orders, customer orders, work orders, works "
    "orders, production orders, manufacturing orders, shop orders, order lines, backlog",
    needs=((PRODUCT, ORDER), (QUANTITY,)),
    shown=(
        Shown(ORDER, "", "text", "A name of its own. Empty: its row."),
        Shown(PRODUCT, "", "text", "A product that has steps in Routing."),
        Shown(QUANTITY, "units", "whole", "Made whole, or not at all.", 1),
        Shown(DUE, "min or date", "moment", "When it was promised. It may be late."),
        Shown(RELEASE, "min or date", "moment", "No step starts before this."),
        Shown(FIRM, "", "text", "no for a quote, which is taken only if it pays. Empty: yes.",
              choices=("yes", "no")),
        Shown(IMPORTANCE, "", "number", "Its minutes late count this many times. Empty: 1."),
        Shown(LATE_COST, "per day", "money",
              "What a day late costs. With one, lateness is weighed against profit."),
        Shown(PRICE, "", "money", "Of one unit. Empty: the product's."),
    ),
    extras=(PRIORITY, PROMISED, ORDER_LINE, UNIT, STATUS, DONE),
    most_rows=limits.MOST_ORDERS,
    by_name=True,
)
_PERIOD = (
    _A_RESOURCE,
    Shown(BEGIN, "min or date", "moment", "A date with its clock time, or a whole day."),
    Shown(END, "min or date", "moment", "A date with its clock time, or a whole day."),
    Shown(MACHINE, "", "whole", "Which of its identical machines, such as 2. Empty: all.", 1),
)
DOWNTIME = Kind(
    "Downtime",
    "Optional. When a resource is closed: maintenance, a breakdown, leave.",
    "maintenance, planned downtime, planned maintenance, outages, breakdowns, absences",
    needs=((RESOURCE,), (BEGIN, DATE), (END, DATE, DURATION)),
    shown=_PERIOD,
    most_rows=limits.MOST_PERIODS,
    by_name=True,
)
EXTRA_HOURS = Kind(
    "Extra hours",
    "Optional. When a resource works outside its shifts.",
    "overtime, extra shifts",
    needs=DOWNTIME.needs,
    shown=_PERIOD,
    most_rows=limits.MOST_PERIODS,
    by_name=True,
)
SHIFT_PATTERNS = Kind(
    "Shift patterns",
    "Optional. Hours with a name, which Shifts can then use.",
    "shifts, shift models, shift calendars",
    needs=((PATTERN,), (HOURS, BEGIN)),
    shown=(
        Shown(PATTERN, "", "text", "A name, such as Two shifts. Rows with one name add up."),
        Shown(HOURS, "", "text", "Such as Mon-Thu 08:00-17:30, Fri 08:00-14:00."),
    ),
    extras=(WORKING_DAYS, END),
    most_rows=limits.MOST_SETTINGS,
    by_name=True,
)
MATERIALS = Kind(
    "Materials",
    "Optional. What is in stock. A component that is not listed has no limit.",
    "raw materials, stock, inventory, product inventory, ingredients, components",
    needs=((MATERIAL,), (STOCK,)),
    shown=(
        Shown(MATERIAL, "", "text", "A name of its own."),
        Shown(STOCK, "", "number", "How much there is at the start."),
    ),
    extras=(MEASURE,),
    most_rows=limits.MOST_SUPPLIES,
    by_name=True,
    quantities_of="materials",
)
RECEIPTS = Kind(
    "Receipts",
    "Optional. Materials that are on their way.",
    "scheduled receipts, material receipts, purchase orders, purchases, incoming",
    needs=((MATERIAL,), (AMOUNT,), (DATE,)),
    shown=(
        Shown(MATERIAL, "", "text", "A name from the Materials sheet."),
        Shown(AMOUNT, "", "number", "How much arrives."),
        Shown(DATE, "min or date", "moment", "It can be used from then on."),
    ),
    extras=(MEASURE,),
    most_rows=limits.MOST_SUPPLIES,
    by_name=True,
    quantities_of="materials",
)
BILL = Kind(
    "Bill of materials",
    "Optional. What each product is made of.",
    "bom, bill, bills of materials, bom lines, recipes, product structure",
    needs=((PARENT,), (COMPONENT,), (AMOUNT,)),
    shown=(
        Shown(PARENT, "", "product", "A name from the Products sheet."),
        Shown(COMPONENT, "", "text", "A material, or a sub-assembly: a product with a route."),
        Shown(AMOUNT, "", "number", "How much one unit of the product takes."),
        Shown(STEP, "", "whole", "The step that takes it. Empty: the first."),
    ),
    extras=(MEASURE, VALID_FROM, VALID_TO),
    most_rows=limits.MOST_SUPPLIES,
    by_name=True,
    quantities_of="materials",
)
_A_STEP = (
    Shown(ORDER, "", "text", "A name from the Orders sheet. Empty for a product's Demand."),
    Shown(PRODUCT, "", "text", "Only for Demand, or for a sub-assembly of the order."),
    Shown(STEP, "", "whole", "Its number in Routing."),
)
_WHICH_BATCH = (
    Shown(BATCH, "", "whole", "Where the product has Batches, which of them. Empty: 1.", 1),
    Shown(MACHINE, "", "whole", "Which of the resource's identical machines. Empty: any.", 1),
)
PROGRESS = Kind(
    "Progress",
    "Optional. Where the shop stands. With Now set, list only what has not gone as planned.",
    "work in progress, wip, actuals, confirmations",
    needs=((ORDER, PRODUCT), (DONE, STATUS)),
    shown=(
        *_A_STEP,
        Shown(DONE, "units", "any", "All the units that have left the step so far, or: all."),
        Shown(RESOURCE, "", "resource", "Where it is running. Empty: it is not running."),
    ),
    rare=_WHICH_BATCH,
    extras=(STATUS,),
    most_rows=limits.MOST_STEPS,
    by_name=True,
)
PINS = Kind(
    "Pins",
    "Optional. Steps that must have a certain resource or start. You can also pin on the Schedule.",
    "pinned, pinned operations, fixed operations",
    needs=((ORDER, PRODUCT), (RESOURCE, START)),
    shown=(
        *_A_STEP,
        Shown(RESOURCE, "", "resource", "Where it must run. Empty: anywhere."),
        Shown(START, "min or date", "moment", "When its run must start. Empty: at any time."),
    ),
    rare=_WHICH_BATCH,
    most_rows=limits.MOST_STEPS,
    by_name=True,
)
# fmt: on

MAIN = (PRODUCTS, RESOURCES, ROUTING)
_CLOCK_AND_SUPPLIES = (DOWNTIME, EXTRA_HOURS, SHIFT_PATTERNS, MATERIALS, RECEIPTS, BILL)
KINDS = (*MAIN, SETTINGS, CHANGEOVERS, SCENARIOS, ORDERS, *_CLOCK_AND_SUPPLIES, PROGRESS, PINS)
OPTIONAL = tuple(kind for kind in KINDS if kind not in (*MAIN, SETTINGS))
