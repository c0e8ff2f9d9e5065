"""The best sizes for fixed sequences, by an LP whose rows are paths through the schedule.

A schedule fits when no path ends late, and a path's length is linear in the sizes. Only paths that
are found too long become rows, and rows outlive changes that leave their path intact.

A lag is the lesser of two linear forms: that of a full transfer batch, and that of a batch that
moves whole. Either is safe, so each job uses the one that is exact at its last size.
Lateness is allowed at a price that no profit can pay, so that a late schedule still has a value.
"""

from xl_ipmps.solvers.compiling import kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Lp, Shop
from xl_ipmps.solvers.search.kernels.schedule import lag, remove_job, resize, setup, update_heads
from xl_ipmps.solvers.search.kernels.simplex import (
    add_row,
    drop_slack_rows,
    optimise,
    set_bounds,
)

# A path is stored last op first, each as 4 * its mode + how the path reaches it.
BY_QUEUE, BY_FULL_BATCH, BY_WHOLE_BATCH, BY_RELEASE = 0, 1, 2, 3
_LATE = 3e-7
_EMPTY = 1e-6


@kernel
def reset(shop: Shop, lp: Lp) -> None:
    """Start the LP anew from each job's `cost`, with every size fixed at 0 and no paths."""
    jobs, state = shop.jobs, lp.state[0]
    late, columns = len(jobs), len(lp.row)
    lp.variables[late].cost, lp.variables[late + 1].cost = -shop.state[0].penalty, 0.0
    for c in range(columns):
        variable = lp.variables[c]
        variable.value, variable.low, variable.high, variable.place = 0.0, 0.0, 0.0, -1 - c
        variable.step = 0.0 if c >= late else jobs[c].lot if jobs[c].total == NONE else 1.0
        lp.nonbasic[c], lp.reduced[c] = c, variable.cost
    lp.variables[late].high = 1e4 * shop.state[0].horizon
    for r in range(len(lp.basic)):
        lp.basic[r] = columns + r
    state.value, state.rows, state.give = 0.0, 0, 0.02 * shop.state[0].horizon
    for j in range(len(jobs)):
        if jobs[j].total != NONE:
            lp.row[j] = 1.0
            if j + 1 == len(jobs) or jobs[j + 1].total != jobs[j].total:
                total = lp.variables[add_row(lp, jobs[j].least, jobs[j].total_most)]
                total.step, total.cost = jobs[j].lot, 2 * jobs[j].gain
    state.fixed = columns + state.rows


@kernel
def allow(shop: Shop, lp: Lp, j: int) -> None:
    """Let job `j` take any size that its product allows."""
    job = shop.jobs[j]
    set_bounds(lp, j, job.least if job.total == NONE else 0.0, job.most)


@kernel
def still_holds(shop: Shop, lp: Lp, v: int) -> bool:
    """Whether the path behind row `v` still exists, with at least the length it had."""
    ops, begin, end = shop.ops, lp.variables[v].path, lp.variables[v].path_end
    for k in range(begin, end):
        mode, reached = lp.paths[k] // 4, lp.paths[k] % 4
        op = ops[shop.modes[mode].op]
        job = shop.jobs[op.job]
        if not job.present or op.mode != mode:
            return False
        if reached == BY_QUEUE:
            before = shop.modes[lp.paths[k + 1] // 4].op if k + 1 < end else op.machine
            if before != op.prev and (
                shop.modes[mode].table != NONE or ops[before].position > op.position
            ):
                return False
        elif reached != BY_RELEASE and (reached == BY_FULL_BATCH) != (job.full == 1):
            return False
    shop.state[0].work += (end - begin) // 2
    return bool(end > begin)


@kernel
def is_full(shop: Shop, j: int) -> bool:
    """Whether the form for a full transfer batch suits the job's size."""
    job = shop.jobs[j]
    return bool(job.size > job.transfer_batch - _EMPTY and job.most > job.transfer_batch)


@kernel
def loosen_stale_rows(lp: Lp, minutes: float) -> int:
    """Give way on each binding row whose path is gone, and return how many there are.

    Letting go at once would send the sizes far off, and many rows would be needed to get back.
    """
    stale = 0
    for c in range(len(lp.row)):
        variable = lp.variables[lp.nonbasic[c]]
        if lp.nonbasic[c] >= lp.state[0].fixed and variable.stale:
            set_bounds(lp, lp.nonbasic[c], -NEVER, variable.high + minutes)
            stale += 1
    return stale


@kernel
def align(shop: Shop, lp: Lp) -> None:
    """Bring the LP up to date with the schedule: bounds, forms of lag, and rows that are stale."""
    for j in range(len(shop.jobs)):
        if shop.jobs[j].present:
            shop.jobs[j].full = is_full(shop, j)
            allow(shop, lp, j)
        else:
            set_bounds(lp, j, 0.0, 0.0)
    for c in range(len(lp.row)):
        v = lp.nonbasic[c]
        if v >= lp.state[0].fixed and not still_holds(shop, lp, v):
            lp.variables[v].stale, lp.variables[v].path_end = 1, lp.variables[v].path
    loosen_stale_rows(lp, lp.state[0].give)
    for r in range(lp.state[0].rows):
        v = lp.basic[r]
        if v >= lp.state[0].fixed and not still_holds(shop, lp, v):
            lp.variables[v].high = NEVER
    drop_slack_rows(lp, 0.2 * shop.state[0].horizon)
    shop.state[0].work += len(shop.jobs)


@kernel
def add_path(shop: Shop, lp: Lp, v: int) -> None:
    """Add the row: the longest path to the end of `v` meets its deadline."""
    ops, row, state = shop.ops, lp.row, lp.state[0]
    begin, stored, room = state.paths_end, state.paths_end, ops[v].deadline
    row[ops[v].job] += ops[v].time
    while v != NONE:
        op, u, reached = ops[v], NONE, BY_RELEASE
        if op.head > op.ready:
            room, reached = room - op.setup, BY_QUEUE
            if op.prev != op.machine:
                u = op.prev
                row[ops[u].job] += ops[u].time
        elif op.ready > op.release:
            longest, job = -NEVER, shop.jobs[op.job]
            for k in range(op.feeders, op.consumers):
                length = ops[shop.links[k]].head + lag(ops, shop.links[k], v)
                if length > longest:
                    u, longest = shop.links[k], length
            reached = BY_FULL_BATCH if job.full else BY_WHOLE_BATCH
            overlap = min(ops[u].time, op.time) if job.full else 0.0
            row[op.job] += ops[u].time - overlap
            room -= overlap * job.transfer_batch
        else:
            room -= op.release
        if stored < len(lp.paths):
            lp.paths[stored] = 4 * op.mode + reached
        v, stored = u, stored + 1
    row[len(shop.jobs)], row[len(shop.jobs) + 1] = -1.0, -1.0
    added = lp.variables[add_row(lp, -NEVER, room)]
    shop.state[0].work += stored - begin
    if stored <= len(lp.paths):
        added.path, added.path_end, state.paths_end = begin, stored, stored


@kernel
def make_room(shop: Shop, lp: Lp) -> None:
    """Forget rows that do not bind once there are many, as they slow each pivot."""
    machines, idle = len(shop.ops) - shop.state[0].anchors, 0
    for r in range(lp.state[0].rows):
        idle += lp.basic[r] >= lp.state[0].fixed
    if idle > 0.7 * machines + 10 or lp.state[0].rows + machines > len(lp.basic):
        drop_slack_rows(lp, 1e-4 * shop.state[0].horizon)


@kernel
def add_late_paths(shop: Shop, lp: Lp) -> int:
    """Time the LP's sizes and add each machine's latest path, if late. Returns how many were."""
    ops, jobs, state = shop.ops, shop.jobs, shop.state[0]
    for j in range(len(jobs)):
        if jobs[j].present:
            size = max(0.0, lp.variables[j].value)
            resize(ops, jobs[j], size, jobs[j].transfer_batch if jobs[j].full else size)
    allowed = lp.variables[len(jobs)].value + lp.variables[len(jobs) + 1].value
    excess = update_heads(ops, shop.links, shop.order, 0, state.placed) - allowed
    state.work += 2 * state.placed
    if excess <= _LATE:
        return 0
    make_room(shop, lp)
    late = 0
    for anchor in range(state.anchors, len(ops)):
        latest, worst, v = NONE, allowed + max(_LATE, 0.1 * excess), ops[anchor].prev
        while v != anchor and ops[v].worst > worst:
            if ops[v].head + ops[v].duration - ops[v].deadline > worst:
                latest, worst = v, ops[v].head + ops[v].duration - ops[v].deadline
            v = ops[v].prev
        if latest != NONE and lp.state[0].rows < len(lp.basic):
            add_path(shop, lp, latest)
        late += latest != NONE
    return late


@kernel
def add_overloads(shop: Shop, lp: Lp) -> int:
    """Add a row for each machine that the LP's sizes overload. Returns how many were.

    Stretch does not loosen these rows. An absent job counts on the machines that it last had.
    """
    ops, anchors, late = shop.ops, shop.state[0].anchors, len(shop.jobs)
    for anchor in range(anchors, len(ops)):
        ops[anchor].rest, ops[anchor].ready = ops[anchor].deadline, 0.0
    for v in range(anchors):
        op = ops[v]
        ops[op.machine].ready += op.time * lp.variables[op.job].value
        ops[op.machine].rest -= op.setup if shop.jobs[op.job].present else 0.0
    make_room(shop, lp)
    added = 0
    for anchor in range(anchors, len(ops)):
        excess = ops[anchor].ready - ops[anchor].rest - lp.variables[late].value
        if excess > 1e-4 * shop.state[0].horizon and lp.state[0].rows < len(lp.basic):
            for v in range(anchors):
                if ops[v].machine == anchor:
                    lp.row[ops[v].job] += ops[v].time
            lp.row[late] = -1.0
            add_row(lp, -NEVER, ops[anchor].rest)
            added += 1
    shop.state[0].work += anchors + added * anchors // 5
    return added


@kernel
def converge(shop: Shop, lp: Lp, cutoff: float, loads: bool, paths: bool) -> bool:
    """Add violated rows of the given kinds until there are none. False at or below `cutoff`.

    Void rows are loosened until they no longer bind, except with `loads`, which only sets targets.
    """
    give = lp.state[0].give
    for _ in range(200 + 2 * len(shop.jobs)):
        if shop.halt[0] or not optimise(lp, cutoff):
            return False
        if not (loads and add_overloads(shop, lp)) and not (paths and add_late_paths(shop, lp)):
            give *= 3
            if loads or not loosen_stale_rows(lp, give):
                return True
    return False


@kernel
def bridges(shop: Shop, j: int) -> bool:
    """Whether leaving the job out would lengthen a changeover."""
    ops = shop.ops
    for v in range(shop.jobs[j].first, shop.jobs[j].end):
        before, beyond = ops[ops[v].prev], ops[ops[v].next]
        if (
            setup(shop.modes, shop.changeovers, before.mode, beyond.mode)
            > ops[v].setup + beyond.setup
        ):
            return True
    return False


@kernel
def fit(shop: Shop, lp: Lp, cutoff: float, keep_empty: bool) -> float:
    """Give the jobs their best sizes and drop the empty ones. The value, or -NEVER if cut off.

    A job that the LP leaves empty may yet fill the gap that rounding another one down opens.
    """
    for attempt in range(4):
        align(shop, lp)
        if not converge(shop, lp, cutoff, False, True):
            return -NEVER
        settled = True
        for j in range(len(shop.jobs) if attempt < 3 else 0):
            job = shop.jobs[j]
            empty = job.present and job.size < _EMPTY and not keep_empty
            if empty and not (job.changes and bridges(shop, j)):
                remove_job(shop, j)
                settled = False
            elif job.present and job.full != is_full(shop, j):
                settled = False
        if settled:
            break
    value: float = lp.state[0].value
    return value


@kernel
def restart(shop: Shop, lp: Lp) -> None:
    """Forget all paths, and begin again from the true gains."""
    for j in range(len(shop.jobs)):
        lp.variables[j].cost = shop.jobs[j].gain
    reset(shop, lp)
    align(shop, lp)
