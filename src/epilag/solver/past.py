"""The past of a delayed quantity, as compiled code keeps and reads it.

A *ring* holds one *cell* for each recent step: the quantity at the step's start, middle and end,
which stand for a parabola. A *tap* reads a ring at one delay, where a step overlaps two cells.
For a lag it projects those two pieces onto one parabola with the same integral and moments. So
nothing that enters a delay is lost, and a kink or a jump may fall anywhere within a step.
Times here are counted in steps, and a *point* is the start (0), middle (1) or end (2) of one.
"""

import math
from typing import Any

from numba.extending import register_jitable

from epilag.solver.lanes import (
    absolute,
    floor,
    gather,
    get,
    largest,
    maximum,
    minimum,
    put,
    row,
    spread,
    where,
)

CELL_ROWS = 3
# The rows of a tap: whole steps back, the rest of the delay, two cells, six weights a point.
BACK, FRACTION, OLDER, NEWER, WEIGHTS, TAP_ROWS = 0, 1, 2, 5, 8, 26
# A window is a near tap, a far tap, and the sum of the whole cells between them.
SUM, PEAK, BEYOND, PER_WIDTH, WINDOW_ROWS = range(2 * TAP_ROWS, 2 * TAP_ROWS + 5)
NARROWEST_WINDOW = 1e-6
# A sliding sum that has fallen this far is added up afresh, to keep its relative accuracy.
STALE = 1e-3

# Coefficients of 1, x and x^2. SHAPES are 1 at one point of a cell and 0 at the others.
SHAPES = (1.0, -3.0, 2.0, 0.0, 4.0, -4.0, 0.0, -1.0, 2.0)
# The integral of a function against one of these is its least-squares parabola at that point.
PROJECTORS = (9.0, -36.0, 30.0, -1.5, 15.0, -15.0, 3.0, -24.0, 30.0)
GAUSS_NODES = (0.5 - math.sqrt(0.15), 0.5, 0.5 + math.sqrt(0.15))
GAUSS_WEIGHTS = (5 / 18, 8 / 18, 5 / 18)

compiled = register_jitable(forceinline=True, error_model="numpy")


@compiled
def parabola(table: Any, point: int, x: Any) -> Any:
    return table[3 * point] + x * (table[3 * point + 1] + x * table[3 * point + 2])


@compiled
def open_tap(tap: Any, delay: Any, steps: int, history: Any, integrating: bool) -> None:
    """Set a tap's weights: for a lag, or for the integral from the start of its older cell."""
    fraction = where(delay < 0.0, math.nan, delay - floor(delay))
    # Whatever the delay, the number of steps back is one that the ring can hold.
    put(tap, BACK, where((delay >= 0.0) * (delay < steps), floor(delay), steps))
    put(tap, FRACTION, fraction)
    for index in range(18):
        point, cell, shape = index // 6, index // 3 % 2, index % 3
        start = fraction - (1 - cell)
        low = start if integrating else maximum(start, 0.0)
        high = minimum(start + 1.0, 0.5 * point if integrating else 1.0)
        length, weight = maximum(high - low, 0.0), spread(0.0)
        for node in range(3):
            x = low + length * GAUSS_NODES[node]
            part = GAUSS_WEIGHTS[node] * length * parabola(SHAPES, shape, x - start)
            weight = weight + (part if integrating else part * parabola(PROJECTORS, point, x))
        put(tap, WEIGHTS + index, weight)
        put(tap, OLDER + index % 6, history)


@compiled
def read_tap(tap: Any, ring: Any, step: int, mask: int) -> None:
    back = get(tap, BACK)
    put(tap, NEWER, gather(ring, step, back, mask, CELL_ROWS))
    put(tap, NEWER + 1, gather(row(ring, 1), step, back, mask, CELL_ROWS))
    put(tap, NEWER + 2, gather(row(ring, 2), step, back, mask, CELL_ROWS))


@compiled
def slide_tap(tap: Any) -> None:
    put(tap, OLDER, get(tap, NEWER))
    put(tap, OLDER + 1, get(tap, NEWER + 1))
    put(tap, OLDER + 2, get(tap, NEWER + 2))


@compiled
def tap_value(tap: Any, point: int) -> Any:
    """What a Runge-Kutta stage at `point` takes from the tap."""
    weights = row(tap, WEIGHTS + 6 * point)
    total = get(weights, 0) * get(tap, OLDER)
    for index in range(1, 6):
        total = total + get(weights, index) * get(tap, OLDER + index)
    return total


@compiled
def lag_now(tap: Any) -> Any:
    """The lagged quantity at the very end of the last step, for outputs."""
    x, total = 1.0 - get(tap, FRACTION), spread(0.0)
    for point in range(3):
        total = total + parabola(SHAPES, point, x) * get(tap, NEWER + point)
    return total


@compiled
def open_window(window: Any, one_end: Any, other_end: Any, steps: int, history: Any) -> None:
    near = minimum(one_end, other_end)
    far = maximum(maximum(one_end, other_end), near + NARROWEST_WINDOW)
    open_tap(window, near, steps, history, True)
    open_tap(row(window, TAP_ROWS), far, steps, history, True)
    cells, in_ring = floor(far) - floor(near), get(window, TAP_ROWS + BACK) - get(window, BACK)
    put(window, SUM, cells * history)
    put(window, PEAK, absolute(cells * history))
    put(window, BEYOND, (cells - in_ring) * history)
    put(window, PER_WIDTH, 1.0 / (far - near))


@compiled
def cell_integral(start: Any, middle: Any, end: Any) -> Any:
    return (start + 4.0 * middle + end) * (1 / 6)


@compiled
def older_integral(tap: Any) -> Any:
    return cell_integral(get(tap, OLDER), get(tap, OLDER + 1), get(tap, OLDER + 2))


@compiled
def slide_window(window: Any, ring: Any, step: int, mask: int) -> None:
    far = row(window, TAP_ROWS)
    total = get(window, SUM) + (older_integral(window) - older_integral(far))
    peak = maximum(get(window, PEAK), absolute(total))
    stale = absolute(total) < STALE * peak
    if largest(stale):
        back, fresh = get(window, BACK), get(window, BEYOND)
        cells = get(far, BACK) - back
        for cell in range(largest(cells)):
            start = gather(ring, step - 2 - cell, back, mask, CELL_ROWS)
            middle = gather(row(ring, 1), step - 2 - cell, back, mask, CELL_ROWS)
            end = gather(row(ring, 2), step - 2 - cell, back, mask, CELL_ROWS)
            fresh = where(cell < cells, fresh + cell_integral(start, middle, end), fresh)
        total, peak = where(stale, fresh, total), where(stale, absolute(fresh), peak)
    put(window, SUM, total)
    put(window, PEAK, peak)
    slide_tap(window)
    slide_tap(far)


@compiled
def window_value(window: Any, point: int) -> Any:
    ends = tap_value(window, point) - tap_value(row(window, TAP_ROWS), point)
    return (get(window, SUM) + ends) * get(window, PER_WIDTH)
