"""Prescribed flows of infection, and parameters that change on dates."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from epilag.errors import EpilagError
from epilag.models.loading import load_model, parse_model
from epilag.models.values import parameter_values
from epilag.solver.integrator import Drive, Grid, Integrator

SEIQR = load_model("seiqr")
GRID = Grid(1.0, 60, 2)
HALF_STEPS = np.linspace(0, 60, 241)
DAYS = np.arange(61.0)
TWO_ROUTES = parse_model("""
compartments: {S: {initial: 0.9, naive: 1}, A: 0.06, B: 0.04}
parameters: {a: 0.4, b: 0.2, nu: 0}
flows:
  first: {from: S, to: A, rate: a * S * (A + B), infection: true}
  second: {from: S, to: B, rate: b * S * B, infection: true}
  leave_A: {from: A, rate: 0.1 * A}
  leave_B: {from: B, rate: 0.2 * B}
  vaccination: {from: S, rate: nu * S}
""")


def column(model, **settings):
    return np.array(list(parameter_values(model, None, settings).values()))[:, None]


@pytest.fixture(scope="module")
def driven():
    outputs = ["observable:cases", "S", "I", "transmission:multiplier"]
    return Integrator(SEIQR, outputs, driven=True, scheduled=["beta"])


def run(driven, flow, until, beta=0.3, **settings):
    schedule = np.broadcast_to(beta, (1, 1, 60)).reshape(1, 60, 1)
    return driven.run(column(SEIQR, **settings), GRID, Drive(flow[:, None], until), schedule)[
        ..., 0
    ]


@pytest.mark.parametrize("tau", [0, 0.2, 5.2])
def test_onsets_are_the_prescribed_flow_delayed(driven, tau):
    cases, S, infectious, multiplier = run(driven, 50 * np.exp(0.05 * HALF_STEPS), 60, tau=tau)
    late = DAYS - tau
    total = np.where(late < 0, 50 * late, 1000 * np.expm1(0.05 * late)) * np.exp(-3.5e-5 * tau)
    np.testing.assert_allclose(cases[1:], np.diff(total), rtol=1e-6)
    np.testing.assert_allclose(multiplier * 0.3 * S * infectious / 1e6, 50 * np.exp(0.05 * DAYS))


def test_one_flow_is_prescribed_even_if_nobody_is_infectious(driven):
    values = column(SEIQR)
    values[list(SEIQR.parameters).index("I0")] = 0
    cases = driven.run(values, GRID, Drive(np.full((241, 1), 7.0), 60), np.full((1, 60, 1), 0.3))[0]
    np.testing.assert_allclose(cases[1:], 7 * np.exp(-3.5e-5 * 5.2))


def test_a_drive_that_ends_at_once_is_the_plain_model(driven):
    _, S, infectious, _ = run(driven, np.full(241, 30.0), 0)
    plain = Integrator(SEIQR, ["S", "I", "Q", "observable:cases", "flow:detection"])
    flow = 0.3 * S[0] * infectious[0] / 1e6
    solution = run(driven, np.full(241, flow), 0)
    np.testing.assert_allclose(solution[:3], plain.run(column(SEIQR), GRID)[[3, 0, 1], :, 0])
    np.testing.assert_allclose(solution[3], 1)


def test_a_change_of_transmission_where_the_drive_ends_is_not_absorbed(driven):
    flow = np.full(241, 30.0)
    kept, cut = run(driven, flow, 30), run(driven, flow, 30, np.where(DAYS[:-1] < 30, 0.3, 0))
    np.testing.assert_array_equal(kept[:, :31], cut[:, :31])
    np.testing.assert_array_equal(kept[3, 30:], kept[3, 30])
    # Onsets go on for the 5.2 days of the latent period, to the hour.
    np.testing.assert_allclose(cut[0, 31:38], np.array([1] * 5 + [0.2, 0]) * kept[0, 30], atol=1e-9)


def test_two_flows_share_a_drive_and_then_run_on_transmission():
    def flow(t):
        return 0.01 * (1 + 0.5 * np.sin(t / 5))

    def slopes(t, state, total=None):
        S, A, B = state
        routes = np.array([0.4 * S * (A + B), 0.2 * S * B])
        first, second = routes * flow(t) / (total or routes.sum())
        return [-first - second - (0.02 * S if total else 0), first - 0.1 * A, second - 0.2 * B]

    def solve(days, start, total=None):
        options = {"args": (total,), "rtol": 1e-11, "atol": 1e-14}
        return solve_ivp(slopes, days[[0, -1]], start, "DOP853", days, **options).y

    before = solve(DAYS[:41], [0.9, 0.06, 0.04])
    S, A, B = before[:, -1]
    total = 0.4 * S * (A + B) + 0.2 * S * B
    after = solve(DAYS[40:], before[:, -1], total)

    outputs = ["S", "A", "B", "transmission:multiplier"]
    integrator = Integrator(TWO_ROUTES, outputs, driven=True, scheduled=["nu"])
    schedule = np.where(DAYS[:-1] < 40, 0, 0.02).reshape(1, 60, 1)
    drive = Drive(flow(HALF_STEPS)[:, None], 40)
    solution = integrator.run(column(TWO_ROUTES), GRID, drive, schedule)[..., 0]
    np.testing.assert_allclose(solution[:3], np.hstack([before, after[:, 1:]]), atol=1e-7)
    np.testing.assert_allclose(solution[3, 40:], flow(DAYS[40:]) / total, rtol=1e-5)


def test_a_delayed_flow_sees_the_schedule_of_its_own_time():
    model = parse_model("""
compartments: {x: 0}
parameters: {k: 2, tau: 1.3}
flows: {enter: {to: x, rate: k}, leave: {from: x, rate: "enter[-tau]"}}
""")
    rates = np.random.default_rng(1).uniform(0, 5, (1, 60, 11))
    integrator = Integrator(model, ["flow:leave"], scheduled=["k"])
    left = integrator.run(np.tile(column(model), 11), GRID, schedule=rates)[0]
    entered = np.vstack([np.full((2, 11), 2.0), rates[0]])
    np.testing.assert_allclose(left[1:], 0.3 * entered[:-2] + 0.7 * entered[1:-1], rtol=1e-12)


def test_driven_lanes_do_not_depend_on_their_batch(driven):
    random = np.random.default_rng(2)
    values = np.hstack([column(SEIQR, tau=tau) for tau in random.uniform(0, 3, 19)])
    flow, schedule = random.uniform(20, 40, (241, 19)), random.uniform(0.1, 0.4, (1, 60, 19))
    together = driven.run(values, GRID, Drive(flow, 40), schedule)
    for lane in ([index] for index in range(19)):
        alone = driven.run(values[:, lane], GRID, Drive(flow[:, lane], 40), schedule[..., lane])
        np.testing.assert_array_equal(together[..., lane], alone)


def test_what_cannot_be_driven_or_scheduled_is_refused(driven):
    with pytest.raises(EpilagError, match="tau sets a delay"):
        Integrator(SEIQR, ["S"], scheduled=["tau"])
    with pytest.raises(EpilagError, match="did you mean 'beta'"):
        Integrator(SEIQR, ["S"], scheduled=["betta"])
    unmarked = parse_model(SEIQR.text.replace(", infection: true", ""))
    with pytest.raises(EpilagError, match="infection: true"):
        Integrator(unmarked, ["S"], driven=True)
    with pytest.raises(ValueError, match="shape"):
        run(driven, np.ones(240), 60)
    with pytest.raises(ValueError, match="outside"):
        run(driven, np.ones(241), 61)
    with pytest.raises(ValueError, match="schedule"):
        driven.run(column(SEIQR), GRID, Drive(np.ones((241, 1)), 60))
