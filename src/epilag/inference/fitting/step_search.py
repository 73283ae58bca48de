"""Finding steps in transmission, one after another, by the evidence for each possible day."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import logsumexp, softmax

from epilag.arrays import Bools, Floats, Ints
from epilag.inference.fitting.mode import Tuning, at_mode
from epilag.inference.fitting.tuning import Local, settle, tune
from epilag.inference.observation.noise import Streaks
from epilag.statistical_model.latent.random_walk import VaryingTransmission
from epilag.statistical_model.latent.steps import Step

MAX_FOUND, MAX_REFUSED = 8, 2
# A step is looked for within this many days of a steep change in Rt.
REACH = 8
# The log Bayes factor that earns a step, after allowing for all the days on which it might lie.
EVIDENCE = 1.0
# The least prior sd of a found step's log ratio, and the chance below which a day is ruled out.
LEAST_SD, NEGLIGIBLE = 0.5, 1e-3


def with_found_steps(smooth: Tuning) -> Tuning:
    # Streaks found so far may be no more than the misfit of a smooth curve to a step.
    fresh = tuple(replace(part, streaks=Streaks()) for part in smooth.noise)
    tuning, is_open = settle(smooth.with_curve(slack=1.0), with_noise=False), _possible(smooth)
    curve, possible, found, refused = _curve(tuning), int(is_open.sum()), 0, 0
    day = np.arange(1 - curve.lead_in, curve.days)
    while found < MAX_FOUND and refused < MAX_REFUSED and is_open.any():
        curve = _curve(tuning)
        steepness = np.abs(uniform_filter1d(curve.renewal.changes(curve.anchor), 5))
        centre = int(day[np.argmax(np.where(is_open, steepness, -1))])
        trial, gain = _try_step(tuning, day[is_open & (np.abs(day - centre) <= REACH)], centre)
        if gain - np.log(possible) > EVIDENCE:
            tuning, found, centre = trial, found + 1, _curve(trial).steps[-1].day
        else:
            refused += 1
        is_open &= np.abs(day - centre) > REACH
    if not found:
        return smooth
    in_order = tuple(sorted(_curve(tuning).steps, key=lambda step: step.day))
    return tune(replace(tuning.with_curve(steps=in_order), noise=fresh))


def _curve(tuning: Tuning) -> VaryingTransmission:
    assert tuning.problem.epidemic.curve
    return tuning.problem.epidemic.curve


def _possible(tuning: Tuning) -> Bools:
    """For each daily change, whether the reports show both sides of it and no step is near."""
    curve = _curve(tuning)
    day, lag = np.arange(1 - curve.lead_in, curve.days), curve.main.response.median
    is_open = (day >= 4 - lag) & (day < curve.days - lag - 3)
    for step in curve.steps:
        is_open &= np.abs(day - step.day) > REACH / 2
    return is_open


def _with_step(tuning: Tuning, earlier: tuple[Step, ...], step: Step) -> Tuning:
    """On the knots that the step needs."""
    curve = _curve(tuning).with_steps((*earlier, step))
    head = tuning.mode[: tuning.problem.epidemic.first_coefficient]
    problem = tuning.problem.with_transmission(curve)
    return replace(tuning, problem=problem, mode=np.r_[head, curve.anchor])


def _try_step(tuning: Tuning, days: Ints, centre: int) -> tuple[Tuning, float]:
    """The fit with a step on one of `days`, and the log of the summed Bayes factors."""
    earlier, span = _curve(tuning).steps, np.arange(days[0], days[-1] + 1)

    def on(day: int) -> Step:
        return Step(int(span[0]), tuple((span == day).astype(float)), is_found=True)

    def evidence_by_day(start: Tuning) -> Floats:
        evidence = np.full(len(span), -np.inf)
        best = _curve(start).steps[-1].day
        # Each day starts from its neighbour's fit.
        for side in (days[days >= best], days[days < best][::-1]):
            moved = start
            for day in side:
                moved = at_mode(moved.with_curve(steps=(*earlier, on(day))))
                evidence[day - span[0]] = Local(moved).log_evidence()
        return evidence

    without = at_mode(_with_step(tuning, earlier, replace(on(centre), sd=0.0)))
    baseline = Local(without).log_evidence()
    stepped, best = without, centre
    for _ in range(2):
        stepped = settle(stepped.with_curve(steps=(*earlier, on(best))), with_noise=False)
        evidence, tried = evidence_by_day(stepped), best
        best = int(span[np.argmax(evidence)])
        if abs(best - tried) <= 1:
            break
    curve, chances = _curve(stepped), softmax(evidence)
    size = abs(curve.renewal.changes(curve.anchor)[tried + curve.lead_in - 1])
    first, *_, last = [*np.flatnonzero(chances > NEGLIGIBLE)] * 2
    kept = chances[first : last + 1] / chances[first : last + 1].sum()
    step = Step(int(span[first]), tuple(kept.tolist()), max(float(size), LEAST_SD), is_found=True)
    trial = settle(_with_step(stepped, earlier, step), with_noise=False)
    return trial, float(logsumexp(evidence) - baseline)
