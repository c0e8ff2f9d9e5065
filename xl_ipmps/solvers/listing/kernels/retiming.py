"""Time only what a move has changed, and take the move back if it is not wanted.

Invariant between trials: every op, line, checkpoint and total is that of the list `kept`.
"""

import math

from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, Shop
from xl_ipmps.solvers.compiling import inlined, kernel
from xl_ipmps.solvers.listing.kernels.lists import position_at, shift
from xl_ipmps.solvers.listing.kernels.model import deliver, occupy, overuse, place, resize
from xl_ipmps.solvers.listing.kernels.records import (
    CAP,
    DEARER,
    KEPT,
    NOW,
    OVER,
    WEIGHT,
    Array,
    Number,
    Walk,
)
from xl_ipmps.solvers.pointers import copy_rows


@inlined
def excess(totals: Array, row: int) -> Number:
    """A solution's fault, with what it has above the caps."""
    own, cap, over = totals[row], totals[CAP], totals[OVER]
    fault: float = max(0.0, own.fault) + own.overuse
    fault += over.lateness * max(0.0, own.lateness - cap.lateness)
    fault += over.loss * max(0.0, own.loss - cap.loss)
    fault += over.finish * max(0.0, own.finish - cap.finish)
    return fault


@kernel
def worth(walk: Walk, row: int, surcharge: float) -> Number:
    """A solution's weighted measures, with the price of its moves times `surcharge`."""
    own, weight, state = walk.totals[row], walk.totals[WEIGHT], walk.state[0]
    value: float = weight.lateness * own.lateness + weight.loss * own.loss
    moved = own.moved + DEARER * max(0.0, own.moved - state.quota)
    value += weight.finish * own.finish + surcharge * state.price * moved
    return value


@kernel
def energy(walk: Walk, row: int) -> Number:
    """What the walk minimises."""
    own, weight = walk.totals[row], walk.totals[WEIGHT]
    guidance: float = weight.fault * excess(walk.totals, row) + weight.flow * own.flow + own.strain
    guidance += own.spill
    return worth(walk, row, walk.state[0].surcharge) + guidance


@inlined
def note(ops: Array, walk: Walk, v: int) -> None:
    """Put `v` in the journal, before anything of it changes."""
    state = walk.state[0]
    if ops[v].noted != state.trial:
        walk.old_ops[state.ops] = ops[v]
        state.ops += 1
        ops[v].noted = state.trial


@kernel
def disturb(ops: Array, walk: Walk, v: int) -> None:
    """Note `v`, and have it and its consumers timed again."""
    state = walk.state[0]
    note(ops, walk, v)
    ops[v].stale, ops[v].end = state.trial, -1.0
    state.low, state.high = min(state.low, walk.position[v]), max(state.high, walk.position[v])


@kernel
def set_size(shop: Shop, walk: Walk, j: int, size: float) -> None:
    """Resize job `j`, as part of a trial."""
    job, state = shop.jobs[j], walk.state[0]
    for v in range(job.ops, job.ops_end):
        disturb(shop.ops, walk, v)
    walk.old_jobs[state.jobs, 0], walk.old_jobs[state.jobs, 1] = j, job.size
    state.jobs += 1
    walk.totals[NOW].loss -= job.gain * (size - job.size)
    resize(shop, j, size)


@kernel
def begin(walk: Walk) -> None:
    """Start a trial that has changed nothing yet."""
    state = walk.state[0]
    state.trial += 1
    state.low, state.high, state.payoff, state.pending = len(walk.listed), -1, 0, 0
    state.ops = state.lines = state.jobs = state.reached = 0
    state.patience, state.favoured = NEVER, NONE


@inlined
def strain_of(line: Array, state: Array) -> float:
    """What guides the walk beside the true measures: the line's pressure, and its lack of slack."""
    margin = 4 * state.typical
    near = min(margin, line.finish - line.due + margin) if line.finish > 0 else 0.0
    soft = state.soft * line.importance * near * near / margin if near > 0 else 0.0
    strain: float = line.pressure * line.late + soft
    return strain


@kernel
def redeliver(shop: Shop, walk: Walk, number: int) -> None:
    """Bring a line and the totals up to date with its last steps."""
    lines: Array = shop.lines
    line, state, totals = lines[number], walk.state[0], walk.totals[NOW]
    if line.noted != state.trial:
        walk.old_lines[state.lines] = line
        state.lines += 1
        line.noted = state.trial
    finish, late, strain = line.finish, line.late, strain_of(line, state)
    deliver(shop, line)
    totals.strain += strain_of(line, state) - strain
    totals.flow += line.finish - finish
    totals.lateness += line.importance * (line.late - late)
    totals.loss += line.late_cost * (line.late - late)
    totals.fault += line.strict * (line.late - late)


@inlined
def displace(ops: Array, op: Array, queue: int) -> None:
    """Count a step back in the old sequence, the more the longer, and a move to another machine."""
    op.rank, op.moved = 0.0 if op.prev == NONE else ops[op.prev].rank, 0.0
    if op.old_queue == queue:
        if op.rank > op.old_place:
            op.moved = 1 + math.sqrt(op.rank - op.old_place)
        op.rank = op.old_place
    elif op.old_queue != NONE:
        op.moved = 2.0


@inlined
def retime_op(shop: Shop, walk: Walk, v: int) -> None:
    """Time `v` unless it meets its machine as it did before, and pass any change on."""
    ops: Array = shop.ops
    op, state, totals = ops[v], walk.state[0], walk.totals[NOW]
    mode = shop.modes[op.mode]
    queue = shop.queues[mode.queue]
    if op.stale != state.trial:
        if op.left == 0:
            return
        same = queue.free == op.free and queue.last == op.prev and queue.mode == op.after
        if (
            same or mode.queue == NO_MACHINE
        ) and mode.needs + op.takes == mode.needs_end + op.takes_end:
            occupy(shop, v)
            return
    note(ops, walk, v)
    head, end, fault, moved = op.head, op.end, op.fault, op.moved
    op.prev, op.after, op.free, op.fault, op.moved = queue.last, queue.mode, queue.free, 0.0, 0.0
    if op.left > 0:
        place(shop, v)
        displace(ops, op, mode.queue)
    totals.fault += op.fault - fault
    totals.moved += op.moved - moved
    if op.bar < NEVER:
        totals.strain += state.hinge * (max(op.end, op.bar) - max(op.was, op.bar))
        op.was = op.end
    state.work += 4
    if op.head != head or op.end != end or op.left == 0:
        for k in range(op.consumers, op.links_end):
            ops[shop.links[k]].stale = state.trial
            state.pending = max(state.pending, walk.position[shop.links[k]])
        if op.consumers == op.links_end:
            redeliver(shop, walk, shop.jobs[op.job].line)


@inlined
def in_step(shop: Shop, walk: Walk, block: int) -> bool:
    """Whether later ops could not tell the queues from those of a checkpoint."""
    for q in range(len(shop.queues)):
        a, b = shop.queues[q], walk.checkpoints[block * len(shop.queues) + q]
        if a.free != b.free or a.last != b.last or abs(a.total - b.total) > 1e-9:
            return False
    return True


@inlined
def give_way(shop: Shop, walk: Walk, v: int) -> bool:
    """Move `v` down the list if its feeders now hold it up, so that its machine does not idle."""
    ops: Array = shop.ops
    op, state = ops[v], walk.state[0]
    if op.stale != state.trial or op.yielded == state.trial or op.job == state.favoured:
        return False
    op.yielded, time = state.trial, 0.0
    for k in range(op.feeders, op.consumers):
        feeder = ops[shop.links[k]]
        if feeder.left > 0:
            whole = op.transfer_batch >= feeder.left or feeder.parent != op.parent
            time = max(time, feeder.end if whole else max(feeder.start, feeder.end - op.duration))
    if time - state.patience <= op.start:
        return False
    to = position_at(walk, time - state.patience) - 1
    if to > walk.position[v]:
        shift(shop, walk, v, to, False)
        return True
    return False


@kernel
def retime(shop: Shop, walk: Walk, hopeless: float) -> bool:
    """Time the trial, until it is back in step with the kept list.

    False, part way, if its energy is above `hopeless` once it should have paid off.
    """
    state, count, totals = walk.state[0], walk.state[0].until, walk.totals[NOW]
    first = state.low // state.stride
    copy_rows(walk.checkpoints[first * len(shop.queues)], shop.queues[0], len(shop.queues))
    for block in range(first, (count - 1) // state.stride + 1):
        at = block * state.stride
        if at > state.high:
            if at > state.pending and in_step(shop, walk, block):
                return True
            if at > state.payoff and energy(walk, NOW) > hopeless:
                return False
        copy_rows(shop.queues[0], walk.trial_points[block * len(shop.queues)], len(shop.queues))
        state.reached = block + 1
        for position in range(at, min(at + state.stride, count)):
            while state.patience < NEVER and give_way(shop, walk, walk.listed[position]):
                pass
            retime_op(shop, walk, walk.listed[position])
        state.work += state.stride + len(shop.queues) // 2
    totals.spill = 0.0
    if count < len(walk.listed):
        for q in range(len(shop.queues)):
            totals.spill += state.hinge * max(0.0, shop.queues[q].free - walk.bars[q])
        return True
    totals.overuse, totals.finish = overuse(shop), 0.0
    for q in range(len(shop.queues)):
        if shop.queues[q].last != NONE:
            totals.finish = max(totals.finish, shop.queues[q].free)
    return True


@kernel
def keep(shop: Shop, walk: Walk) -> None:
    """Accept the trial."""
    state = walk.state[0]
    for position in range(state.low, state.high + 1):
        walk.kept[position] = walk.listed[position]
    first = state.low // state.stride * len(shop.queues)
    count = state.reached * len(shop.queues) - first
    copy_rows(walk.trial_points[first], walk.checkpoints[first], count)
    walk.totals[KEPT] = walk.totals[NOW]


@kernel
def undo(shop: Shop, walk: Walk) -> None:
    """Take the trial back."""
    state = walk.state[0]
    for position in range(state.low, state.high + 1):
        walk.listed[position], walk.position[walk.kept[position]] = walk.kept[position], position
    for k in range(state.ops):
        shop.ops[walk.old_ops[k].index] = walk.old_ops[k]
    for k in range(state.lines):
        shop.lines[walk.old_lines[k].index] = walk.old_lines[k]
    for k in range(state.jobs - 1, -1, -1):
        shop.jobs[int(walk.old_jobs[k, 0])].size = walk.old_jobs[k, 1]
    walk.totals[NOW] = walk.totals[KEPT]


@kernel
def retime_all(shop: Shop, walk: Walk) -> None:
    """Time the whole list and sum the totals afresh, which also clears rounding errors."""
    ops: Array = shop.ops
    state, totals = walk.state[0], walk.totals[NOW]
    begin(walk)
    totals.fault = totals.lateness = totals.loss = totals.flow = totals.moved = totals.strain = 0.0
    for j in range(len(shop.jobs)):
        resize(shop, j, shop.jobs[j].size)
        totals.loss -= shop.jobs[j].gain * shop.jobs[j].size
    for number in range(len(shop.lines)):
        shop.lines[number].finish = shop.lines[number].late = 0.0
    for position in range(len(ops)):
        op = ops[walk.listed[position]]
        walk.position[op.index], op.bar = position, NEVER
        op.stale, op.end, op.fault, op.moved = state.trial, -1.0, 0.0, 0.0
    state.low, state.high, state.since, state.until = 0, len(ops) - 1, 0, len(ops)
    retime(shop, walk, NEVER)
    keep(shop, walk)
