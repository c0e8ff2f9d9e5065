"""A small dense dual simplex that maximises.

Invariant: every nonbasic variable sits on the bound that its reduced cost favours. So rows can be
added and bounds changed at any time, and the objective is always an upper bound that only falls.
HiGHS would do the same, but a call to it costs more than a whole solve here.
"""

from xl_ipmps.solvers.compiling import inlined, kernel
from xl_ipmps.solvers.search.kernels.records import NEVER, NONE, Array, Lp

FEASIBLE = 1e-7
_PIVOT = 1e-9


@inlined
def add_multiple(target: Array, source: Array, factor: float) -> None:
    """target += factor * source"""
    for c in range(len(target)):
        target[c] += factor * source[c]


@inlined
def copy_row(source: Array, target: Array) -> None:
    """target = source"""
    for c in range(len(target)):
        target[c] = source[c]


@kernel
def shift(lp: Lp, column: int, change: float) -> None:
    """Move a nonbasic variable by `change`; the basic ones and the objective follow."""
    lp.variables[lp.nonbasic[column]].value += change
    lp.state[0].value += lp.reduced[column] * change
    variables, basic, tableau = lp.variables, lp.basic, lp.tableau
    for r in range(lp.state[0].rows):
        variables[basic[r]].value += tableau[r, column] * change


@kernel
def set_bounds(lp: Lp, v: int, low: float, high: float) -> None:
    """Change a variable's bounds."""
    variable = lp.variables[v]
    variable.low, variable.high = low, high
    if variable.place < 0:
        column = -1 - variable.place
        bound = high if lp.reduced[column] > 0 or low <= -NEVER else low
        if bound != variable.value:
            shift(lp, column, bound - variable.value)


@kernel
def drop_row(lp: Lp, r: int) -> None:
    """Forget the constraint whose activity is basic in row `r`."""
    last = lp.state[0].rows - 1
    copy_row(lp.tableau[last], lp.tableau[r])
    lp.basic[r], lp.basic[last] = lp.basic[last], lp.basic[r]
    lp.variables[lp.basic[r]].place = r
    lp.state[0].rows = last


@kernel
def drop_slack_rows(lp: Lp, slack: float) -> None:
    """Forget every generated constraint that has more room than `slack`."""
    for r in range(lp.state[0].rows - 1, -1, -1):
        variable = lp.variables[lp.basic[r]]
        if lp.basic[r] >= lp.state[0].fixed and variable.high - variable.value > slack:
            drop_row(lp, r)


@kernel
def add_row(lp: Lp, low: float, high: float) -> int:
    """Constrain the sum that `lp.row` weighs, and clear that. Returns the sum's variable."""
    r = lp.state[0].rows
    v: int = lp.basic[r]
    target, value = lp.tableau[r], 0.0
    for c in range(len(target)):
        target[c] = 0.0
    for u in range(len(target)):
        weight, term = lp.row[u], lp.variables[u]
        if weight != 0:
            lp.row[u] = 0.0
            value += weight * term.value
            if term.place < 0:
                target[-1 - term.place] += weight
            else:
                add_multiple(target, lp.tableau[term.place], weight)
                lp.state[0].work += 1 + len(target) // 32
    variable = lp.variables[v]
    variable.value, variable.low, variable.high = value, low, high
    variable.place, variable.path, variable.path_end, variable.stale = r, 0, 0, 0
    lp.state[0].rows += 1
    lp.state[0].work += len(target) // 4
    return v


@kernel
def leaving_row(lp: Lp) -> int:
    """The row furthest out of bounds for its length (steepest edge), or NONE."""
    best, best_score = NONE, 0.0
    for r in range(lp.state[0].rows):
        variable = lp.variables[lp.basic[r]]
        excess = max(variable.low - variable.value, variable.value - variable.high)
        if excess > FEASIBLE:
            score = excess * excess / (1e-12 + squared_length(lp.tableau[r]))
            lp.state[0].work += 1 + len(lp.row) // 32
            if score > best_score:
                best, best_score = r, score
    return best


@inlined
def squared_length(row: Array) -> float:
    """The sum of squares."""
    total = 0.0
    for c in range(len(row)):
        total += row[c] * row[c]
    return total


@kernel
def entering_column(lp: Lp, r: int, direction: float) -> int:
    """The column that moves row `r` in `direction` at the least cost, or NONE."""
    best, best_ratio, best_size = NONE, NEVER, 0.0
    for c in range(len(lp.row)):
        weight = lp.tableau[r, c] * direction
        size = abs(weight)
        if size > _PIVOT and abs(lp.reduced[c]) <= (best_ratio + 1e-12) * size:
            variable = lp.variables[lp.nonbasic[c]]
            room = variable.high - variable.value if weight > 0 else variable.value - variable.low
            ratio = abs(lp.reduced[c]) / size
            if room > FEASIBLE and (ratio < best_ratio - 1e-12 or size > best_size):
                best, best_ratio, best_size = c, ratio, size
    return best


@kernel
def pivot(lp: Lp, r: int, column: int) -> None:
    """Exchange the basic variable of row `r` with the nonbasic one of `column`."""
    row, inverse = lp.tableau[r], 1.0 / lp.tableau[r, column]
    for c in range(len(row)):
        row[c] *= -inverse
    row[column] = inverse
    tableau, changed = lp.tableau, 1
    for other in range(lp.state[0].rows):
        factor = tableau[other, column]
        if other != r and abs(factor) > 1e-13:
            add_multiple(tableau[other], row, factor)
            tableau[other, column] = factor * inverse
            changed += 1
    factor = lp.reduced[column]
    add_multiple(lp.reduced, row, factor)
    lp.reduced[column] = factor * inverse
    lp.state[0].work += changed * (1 + len(row) // 32)
    lp.basic[r], lp.nonbasic[column] = lp.nonbasic[column], lp.basic[r]
    lp.variables[lp.basic[r]].place, lp.variables[lp.nonbasic[column]].place = r, -1 - column
    lp.state[0].work += 10 + len(row) // 2 + lp.state[0].rows // 2


@kernel
def repair_row(lp: Lp, r: int) -> bool:
    """Bring row `r` within bounds by one pivot. False, with the invariant broken, if none can.

    Columns too narrow to do it go to their other bound first, which saves a pivot for each.
    """
    variable = lp.variables[lp.basic[r]]
    bound = min(max(variable.value, variable.low), variable.high)
    direction = 1.0 if bound > variable.value else -1.0
    while True:
        column = entering_column(lp, r, direction)
        if column == NONE:
            return False
        entering, change = lp.variables[lp.nonbasic[column]], bound - variable.value
        change /= lp.tableau[r, column]
        room = (entering.high if change > 0 else entering.low) - entering.value
        if abs(change - room) * abs(lp.tableau[r, column]) <= FEASIBLE or abs(change) <= abs(room):
            break
        shift(lp, column, room)
        lp.state[0].work += len(lp.row) // 4 + lp.state[0].rows // 4
    shift(lp, column, change)
    variable.value = bound
    pivot(lp, r, column)
    return True


@kernel
def optimise(lp: Lp, cutoff: float) -> bool:
    """Pivot to the optimum. False where there is none above `cutoff`."""
    for _ in range(100 + 10 * len(lp.row)):
        if lp.state[0].value <= cutoff:
            return False
        r = leaving_row(lp)
        if r == NONE:
            return True
        if not repair_row(lp, r):
            for c in range(len(lp.row)):
                variable = lp.variables[lp.nonbasic[c]]
                set_bounds(lp, lp.nonbasic[c], variable.low, variable.high)
            return False
    return False


@kernel
def copy_lp(source: Lp, target: Lp) -> None:
    """Make `target` the same LP. Both share one store of paths."""
    work = target.state[0].work
    target.state[0] = source.state[0]
    columns, rows = len(source.row), source.state[0].rows
    for r in range(rows):
        copy_row(source.tableau[r], target.tableau[r])
        target.variables[source.basic[r]] = source.variables[source.basic[r]]
    for r in range(len(source.basic)):
        target.basic[r] = source.basic[r]
    for c in range(columns):
        target.reduced[c], target.nonbasic[c] = source.reduced[c], source.nonbasic[c]
        target.variables[source.nonbasic[c]] = source.variables[source.nonbasic[c]]
    target.state[0].work = work + columns // 2 + rows * columns // 32
