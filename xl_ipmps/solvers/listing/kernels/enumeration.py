"""Branch and bound over every list and every mode. It proves small plants, whatever they use."""

from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, SLACK, Shop
from xl_ipmps.solvers.compiling import entry, kernel
from xl_ipmps.solvers.listing.kernels.annealing import is_better
from xl_ipmps.solvers.listing.kernels.model import (
    clock_at,
    minutes_for,
    overuse,
    place,
    resize,
    transfer,
    worked,
)
from xl_ipmps.solvers.listing.kernels.records import BEST, NOW, Array, Walk
from xl_ipmps.solvers.pointers import bare, copy_rows

_UNPLACED = 1 << 40


@kernel
def earliest_end(shop: Shop, walk: Walk, v: int) -> float:
    """No later op can have `v`, in its present mode, end sooner; NEVER if it would be too late.

    `walk.keys` holds when the last unit of each op before it can have arrived.
    """
    op, mode = shop.ops[v], shop.modes[shop.ops[v].mode]
    queue, duration = shop.queues[mode.queue], minutes_for(mode, op.left, op.left)
    free = op.release if mode.queue == NO_MACHINE else max(op.release, queue.free)
    head = worked(shop, mode.timeline, free)[0]
    for k in range(op.feeders, op.consumers):
        feeder = shop.ops[shop.links[k]]
        if feeder.left > 0 and walk.position[shop.links[k]] != _UNPLACED:
            head = max(head, transfer(shop, feeder, op))
        elif feeder.left > 0:
            last = op.left if feeder.parent != op.parent else min(op.left, op.transfer_batch)
            arrival = worked(shop, mode.timeline, walk.keys[shop.links[k]])[0]
            head = max(head, arrival + last * mode.time + mode.load_time - duration)
    end = clock_at(shop, mode.timeline, head + duration, True)[0]
    over = max(
        head + duration - mode.deadline, end - op.deadline, queue.total + duration - queue.limit
    )
    pinned = op.latest < NEVER and clock_at(shop, mode.timeline, head, False)[0] > op.latest + SLACK
    return NEVER if over > SLACK or pinned else end


@kernel
def overloaded(shop: Shop, walk: Walk) -> bool:
    """Whether a machine lacks the minutes for the ops that are left and have no other."""
    ops, loads = shop.ops, walk.loads
    for q in range(len(loads)):
        loads[q] = 0.0
    for v in range(len(ops)):
        op, mode = ops[v], shop.modes[ops[v].modes]
        if op.left > 0 and walk.position[v] == _UNPLACED and op.modes_end - op.modes == 1:
            queue = shop.queues[mode.queue]
            if mode.needs == mode.needs_end and mode.queue != NO_MACHINE:
                loads[mode.queue] += minutes_for(mode, op.left, op.left)
                end = worked(shop, mode.timeline, queue.free)[0] + loads[mode.queue]
                if max(end - mode.deadline, queue.total + loads[mode.queue] - queue.limit) > SLACK:
                    return True
    return False


@kernel
def is_promising(shop: Shop, walk: Walk, ties: bool) -> bool:
    """Whether the partial list could end better than the best. With `ties`, the finish counts.

    Leaves the bound in the trial's totals, which is exact once all ops are placed.
    """
    totals, best = walk.totals[NOW], walk.totals[BEST]
    totals.fault = totals.overuse = totals.lateness = totals.loss = totals.finish = totals.flow = (
        0.0
    )
    for number in range(len(shop.lines)):
        line, finish = shop.lines[number], 0.0
        for j in range(line.jobs, line.jobs_end):
            totals.loss -= shop.jobs[j].gain * shop.jobs[j].size
            for v in range(shop.jobs[j].ops, shop.jobs[j].ops_end):
                op = shop.ops[v]
                end, walk.keys[v] = op.end, op.end + shop.modes[op.mode].move
                if op.left > 0 and walk.position[v] == _UNPLACED:
                    end = walk.keys[v] = NEVER
                    for mode in range(op.modes, op.modes_end):
                        op.mode = mode
                        own = earliest_end(shop, walk, v)
                        end, walk.keys[v] = (
                            min(end, own),
                            min(walk.keys[v], own + shop.modes[mode].move),
                        )
                if op.left > 0:
                    totals.finish, finish = max(totals.finish, end), max(finish, walk.keys[v])
        late = finish - line.due if finish > max(0.0, line.due + SLACK) else 0.0
        if finish >= NEVER or late * line.strict > 0:
            return False
        totals.lateness += line.importance * late
        totals.loss += line.late_cost * late
        totals.flow += finish
    walk.state[0].work += 5 * len(shop.ops)
    finish, flow = totals.finish, totals.flow
    if not ties:
        totals.finish, totals.flow = best.finish, best.flow
    better = is_better(totals, best)
    totals.finish, totals.flow = finish, flow
    return better and not overloaded(shop, walk)


@kernel
def may_follow(shop: Shop, walk: Walk, v: int, depth: int) -> bool:
    """Whether `v` is ready, and no list that differs only by idle swaps has been met before."""
    op, mode = shop.ops[v], shop.modes[shop.ops[v].mode]
    fed = -1
    for k in range(op.feeders, op.consumers):
        if shop.ops[shop.links[k]].left > 0:
            fed = max(fed, walk.position[shop.links[k]])
    for position in range(depth - 1, fed, -1):
        other = shop.ops[walk.listed[position]]
        theirs = shop.modes[other.mode]
        crews = mode.needs < mode.needs_end or theirs.needs < theirs.needs_end
        materials = op.takes < op.takes_end and other.takes < other.takes_end
        if crews or materials or theirs.queue == mode.queue != NO_MACHINE:
            break
        if walk.listed[position] > v:
            return False
    return fed < depth


@kernel
def branch(shop: Shop, walk: Walk, stack: Array, ties: bool, end: int) -> bool:
    """Try all lists for the present sizes; False if work runs out first."""
    ops, listed, modes, count = shop.ops, walk.listed, walk.scratch, 0
    for v in range(len(ops)):
        walk.position[v] = _UNPLACED
        count += ops[v].left > 0
    copy_rows(walk.checkpoints[0], shop.queues[0], len(shop.queues))
    depth, v, mode = 0, 0, NONE
    entered = is_promising(shop, walk, ties)
    while entered and walk.state[0].work < end and not walk.halt[0]:
        if depth == count and is_promising(shop, walk, ties):
            save_list(shop, walk, depth)
        if v == len(ops) or depth == count:
            if depth == 0:
                return True
            depth -= 1
            v, mode = listed[depth], modes[depth]
            walk.position[v] = _UNPLACED
            copy_rows(stack[depth * len(shop.queues)], shop.queues[0], len(shop.queues))
        mode = max(mode + 1, ops[v].modes)
        if ops[v].left == 0 or walk.position[v] != _UNPLACED or mode == ops[v].modes_end:
            v, mode = v + 1, NONE
            continue
        ops[v].mode = mode
        if may_follow(shop, walk, v, depth):
            copy_rows(shop.queues[0], stack[depth * len(shop.queues)], len(shop.queues))
            place(shop, v)
            listed[depth], modes[depth], walk.position[v] = v, mode, depth
            if ops[v].fault == 0 and overuse(shop) == 0 and is_promising(shop, walk, ties):
                depth, v, mode = depth + 1, 0, NONE
            else:
                walk.position[v] = _UNPLACED
                copy_rows(stack[depth * len(shop.queues)], shop.queues[0], len(shop.queues))
        walk.state[0].work += 4
    return not entered


@kernel
def save_list(shop: Shop, walk: Walk, depth: int) -> None:
    """Make the full list the best. Absent ops follow it."""
    for v in range(len(shop.ops)):
        walk.best_modes[v] = shop.ops[v].mode
        if walk.position[v] == _UNPLACED:
            walk.best_list[depth] = v
            depth += 1
        else:
            walk.best_list[walk.position[v]] = v
    for j in range(len(shop.jobs)):
        walk.best_sizes[j] = shop.jobs[j].size
    walk.totals[BEST] = walk.totals[NOW]
    walk.state[0].found = 1


@entry
def enumerate_all(shop: Shop, walk: Walk, sizes: Array, stack: Array, ties: bool, work: int) -> int:
    """Try every list for each row of `sizes`, and return how many rows are done with."""
    shop, walk = bare(shop), bare(walk)
    end = walk.state[0].work + work
    for row in range(len(sizes)):
        for j in range(len(shop.jobs)):
            resize(shop, j, sizes[row, j])
        if not branch(shop, walk, stack, ties, end):
            return row
    return len(sizes)
