"""The rules of time: durations, set-ups, the transfer rule, crews and materials.

This one source runs as plain Python, so that small solves never wait for a compiler, and compiled
inside the search. It therefore uses only numbers, loops and the fields of `records`.

Ops are timed in the order of a list, each as early as those before it allow. Any plan is matched
or bettered by the list of its operations in order of start.
"""

import math

from xl_ipmps.scheduling.records import (
    FORBIDDEN,
    NEVER,
    NO_MACHINE,
    NONE,
    SLACK,
    Line,
    Mode,
    Op,
    Shop,
)
from xl_ipmps.scheduling.timeline import clock_at, worked


def lag(upstream: float, downstream: float, quantity: float, transfer_batch: float) -> float:
    """The transfer rule under one calendar: the least time between two starts (equations 8, 9).

    `upstream` and `downstream` are the steps' times per unit.
    """
    moving = min(quantity, transfer_batch)
    return upstream * moving + max(0.0, upstream - downstream) * (quantity - moving)


def whole_units(quantity: float) -> float:
    """`quantity` rounded up, unless only rounding has put it above a whole number."""
    return float(math.ceil(quantity - 1e-9 * (1 + quantity)))


def resize(shop: Shop, j: int, size: float) -> None:
    """Give job `j` a size, and each of its ops the units that follow from it."""
    job, ops = shop.jobs[j], shop.ops
    job.size = size
    for v in range(job.ops_end - 1, job.ops - 1, -1):
        op = ops[v]
        op.units = size
        if op.parent != NONE:
            op.units = max(0.0, whole_units(ops[op.parent].left * op.per) - op.stock)
        op.left = max(0.0, op.units - op.done)


def minutes_for(mode: Mode, units: float, left: float) -> float:
    """The minutes from the start of a run of `left` units until the first `units` have left."""
    if mode.load_size == 0:
        return units * mode.time
    loads = (units - 1) // mode.load_size + 1
    return loads * mode.load_time + min(loads * mode.load_size, left) * mode.time


def transfer(shop: Shop, feeder: Op, op: Op) -> float:
    """The first open minute at which `op` can start, and never run out of work from `feeder`.

    Its unit n may begin only when min(n - 1 + B, Q) units have come. A sub-assembly comes whole.
    """
    if feeder.parent != op.parent or op.transfer_batch + op.done >= feeder.units:
        arrival = feeder.end + shop.modes[feeder.mode].move
        return worked(shop, shop.modes[op.mode].timeline, arrival)[0]
    return transfer_by_unit(shop, feeder, op)


def delivered(shop: Shop, feeder: Op, op: Op, units: float) -> tuple[float, float]:
    """The open minute of `op` by which `units` have come, and for how long both keep their pace."""
    theirs, own = shop.modes[feeder.mode], shop.modes[op.mode]
    arrival = feeder.head + minutes_for(theirs, units, feeder.left)
    if theirs.timeline == own.timeline and theirs.move == 0:
        return arrival, NEVER
    gone, theirs_open = clock_at(shop, theirs.timeline, arrival, True)
    arrival, steady = worked(shop, own.timeline, max(gone, feeder.start) + theirs.move)
    return arrival, min(steady, theirs_open)


def lead_in(mode: Mode, unit: float, left: float) -> float:
    """The minutes from the start of a run until the turn of its `unit`, or of that unit's load."""
    before = unit - 1 if mode.load_size == 0 else (unit - 1) // mode.load_size * mode.load_size
    return minutes_for(mode, before, left)


def transfer_by_unit(shop: Shop, feeder: Op, op: Op) -> float:
    """`transfer`, where the steps overlap.

    Between two openings or closings both keep their pace, so only the units on either side of
    one need a look, and the first and last of a load. No unit comes after a later one, so a long
    run is crossed in leaps where even the unit at the far end would come in time for the near one.
    """
    theirs, own = shop.modes[feeder.mode], shop.modes[op.mode]
    ahead = op.transfer_batch - 1 + op.done - feeder.done
    unit, last = max(1.0, 1 - ahead), feeder.left - ahead
    final = delivered(shop, feeder, op, feeder.left)[0]
    earliest = max(0.0, final - lead_in(own, last, op.left))
    step, in_time = unit, NEVER
    while step < last:
        arrival, steady = delivered(shop, feeder, op, unit + ahead)
        if arrival > in_time:
            unit, in_time = step, NEVER
            continue
        turn = lead_in(own, unit, op.left)
        earliest = max(earliest, arrival - turn)
        if own.load_size > 0:
            step = (unit // own.load_size + 1) * own.load_size
        elif theirs.load_size > 0:
            step = ((unit + ahead - 1) // theirs.load_size + 1) * theirs.load_size + 1 - ahead
        elif steady >= theirs.time * (last - unit):
            break
        else:
            step = unit + max(1, int(steady / theirs.time))
        if final <= earliest + turn:
            break
        leap = unit + int(0.8 * (last - unit) * (earliest + turn - arrival) / (final - arrival))
        unit, in_time = (leap, earliest + turn) if leap > step else (step, NEVER)
    return earliest


def setup_after(shop: Shop, previous: int, op: Op) -> float:
    """The set-up of `op` on a machine that last ran the mode `previous`, or FORBIDDEN."""
    mode = shop.modes[op.mode]
    if op.running:
        return 0.0
    if previous == NONE:
        return mode.setup
    if op.waives and shop.modes[previous].step == mode.step:
        return 0.0
    if mode.table != NONE:
        listed = shop.changeovers[mode.table + mode.kinds * shop.modes[previous].kind + mode.kind]
        if listed >= 0 or listed == FORBIDDEN:
            return listed
    return mode.setup


def take_materials(shop: Shop, v: int) -> float:
    """Take the materials of `v`, and return when all that is taken up to here has come."""
    op, ready = shop.ops[v], 0.0
    for k in range(op.takes, op.takes_end):
        take = shop.takes[k]
        queue = shop.queues[take.queue]
        queue.total += take.per * op.left
        r = take.receipts
        while r + 1 < take.receipts_end and shop.receipts[r].total < queue.total - SLACK:
            r += 1
        if shop.receipts[r].time > max(ready, op.release):
            ready, op.cause = shop.receipts[r].time, queue.last
        queue.last = v
    return ready


def crews_free(shop: Shop, mode: Mode, setup: float) -> int:
    """Of the other units that `mode` needs, the one that is free last; or NONE."""
    queues, latest = shop.queues, NONE
    for k in range(mode.needs, mode.needs_end):
        need, chosen = shop.needs[k], NONE
        for _ in range(need.rank if setup > 0 or not need.setup_only else 0):
            floor, chosen = chosen, NONE
            for q in range(need.first, need.end):
                beyond = floor == NONE or (queues[q].free, q) > (queues[floor].free, floor)
                sooner = chosen == NONE or queues[q].free < queues[chosen].free
                if q != mode.queue and beyond and sooner:
                    chosen = q
        if chosen != NONE and (latest == NONE or queues[chosen].free > queues[latest].free):
            latest = chosen
    return latest


def setup_span(shop: Shop, op: Op) -> tuple[float, float]:
    """When the set-up of a timed `op` begins and ends: as late as it can."""
    if op.setup == 0:
        return op.start, op.start
    timeline = shop.modes[op.mode].setup_timeline
    minutes = worked(shop, timeline, op.start)[0]
    begins = clock_at(shop, timeline, minutes - op.setup, False)[0]
    return begins, clock_at(shop, timeline, minutes, True)[0]


def hold_crews(shop: Shop, v: int) -> None:
    """Hold the other units that the timed `v` needs: of those that are free, the last to be so."""
    op, queues = shop.ops[v], shop.queues
    mode = shop.modes[op.mode]
    begins, set_up = setup_span(shop, op)
    if op.setup > 0 and mode.setup_timeline != mode.timeline:
        hours = shop.timelines[mode.setup_timeline]
        if hours.weekly == 0 and set_up > shop.spans[hours.spans_end - 1].opens:
            op.fault += op.setup  # machine and setter are never again open together
    for k in range(mode.needs, mode.needs_end):
        need = shop.needs[k]
        need.taken = NONE
        for q in range(need.first, need.end if op.setup > 0 or not need.setup_only else 0):
            usable = q != mode.queue and queues[q].last != v and queues[q].free <= begins + SLACK
            if usable and (need.taken == NONE or queues[q].free > queues[need.taken].free):
                need.taken = q
        if need.taken != NONE:
            queue = queues[need.taken]
            queue.free, queue.last = set_up if need.setup_only else op.end, v
            if need.setup_only and set_up > need.deadline + SLACK:
                op.fault += set_up - need.deadline
            if queue.limit < NEVER:
                queue.total += op.setup if need.setup_only else op.setup + op.duration


def occupy(shop: Shop, v: int) -> None:
    """Leave the machine of the timed `v` as `v` leaves it."""
    op = shop.ops[v]
    queue = shop.queues[shop.modes[op.mode].queue]
    queue.free, queue.last, queue.mode = max(queue.free, op.end), v, op.mode
    if queue.limit < NEVER:
        queue.total += op.setup + op.duration


def arrive(shop: Shop, v: int, supplied: float) -> None:
    """Set when `v` is `ready` by release, materials and route, and its duration."""
    op = shop.ops[v]
    mode = shop.modes[op.mode]
    op.duration = minutes_for(mode, op.left, op.left)
    op.ready = worked(shop, mode.timeline, max(op.release, supplied))[0]
    for k in range(op.feeders, op.consumers):
        feeder = shop.ops[shop.links[k]]
        if feeder.left > 0:
            earliest = transfer(shop, feeder, op)
            if earliest > op.ready:
                op.ready, op.cause = earliest, shop.links[k]


def start_at(shop: Shop, op: Op, head: float) -> None:
    """Start `op` at the open minute `head`, and add the limits that it then breaks to its fault."""
    mode = shop.modes[op.mode]
    op.head = head
    op.start, stays_open = clock_at(shop, mode.timeline, head, False)
    op.end = op.start + op.duration
    if op.duration > stays_open:
        op.end = clock_at(shop, mode.timeline, head + op.duration, True)[0]
    over = max(head + op.duration - mode.deadline, op.end - op.deadline, op.start - op.latest)
    if over > SLACK:
        op.fault += over


def place(shop: Shop, v: int) -> None:
    """Time `v` as early as the ops before it allow, and hold what it needs."""
    op = shop.ops[v]
    mode = shop.modes[op.mode]
    queue = shop.queues[mode.queue]
    op.cause, op.fault, op.setup = NONE, 0.0, 0.0
    arrive(shop, v, take_materials(shop, v) if op.takes < op.takes_end else 0.0)
    head = op.ready
    if mode.queue != NO_MACHINE:
        op.setup = setup_after(shop, queue.mode, op)
        if op.setup == FORBIDDEN or (op.running and queue.mode != NONE):
            op.setup, op.fault = max(op.setup, 0.0), 1 + op.duration
        crew = crews_free(shop, mode, op.setup) if mode.needs < mode.needs_end else NONE
        if crew != NONE and shop.queues[crew].free > queue.free:
            queue = shop.queues[crew]
        free, setup = queue.free, op.setup
        if setup > 0 and mode.setup_timeline != mode.timeline:
            set_up = worked(shop, mode.setup_timeline, free)[0] + setup
            free, setup = clock_at(shop, mode.setup_timeline, set_up, True)[0], 0.0
        head = max(head, worked(shop, mode.timeline, free)[0] + setup)
        if head > op.ready or op.fault > 0:
            op.cause = queue.last
    start_at(shop, op, head)
    if mode.needs < mode.needs_end:
        hold_crews(shop, v)
    occupy(shop, v)


def deliver(shop: Shop, line: Line) -> None:
    """Set when `line` is finished, and how late. With nothing left to make, both are 0."""
    line.finish = line.late = 0.0
    for k in range(line.sinks, line.sinks_end):
        op = shop.ops[shop.links[k]]
        if op.left > 0:
            line.finish = max(line.finish, op.end + shop.modes[op.mode].move)
            line.late = line.finish - line.due if line.finish > line.due + SLACK else 0.0


def overuse(shop: Shop) -> float:
    """The fault of all budgets and materials that the timed ops exceed."""
    fault = 0.0
    for q in range(len(shop.queues)):
        queue = shop.queues[q]
        if queue.total > queue.limit + SLACK:
            fault += (queue.total - queue.limit) * queue.weight
    return fault
