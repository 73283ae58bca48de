"""Data, model and options joined into one problem, which every method of inference takes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from epilag.arrays import Floats
from epilag.data.series import Series
from epilag.errors import EpilagError
from epilag.models.model import Model
from epilag.statistical_model.build import build_epidemic
from epilag.statistical_model.convolved import Convolution, ConvolvedPrediction
from epilag.statistical_model.epidemic import Epidemic
from epilag.statistical_model.expected import Prediction
from epilag.statistical_model.feasibility import feasible_epidemic
from epilag.statistical_model.latent.interface import Transmission
from epilag.statistical_model.observation.observed import Observations
from epilag.statistical_model.options import IMPORTED, FitOptions, is_fitted
from epilag.statistical_model.parameters.timing import Timing, timing_of
from epilag.statistical_model.parameters.unknowns import departures_from_the_file
from epilag.statistical_model.sufficiency import (
    check_series,
    check_sufficient,
    from_first_case,
    from_steady_reporting,
)


@dataclass(frozen=True, eq=False)
class Problem:
    observations: Observations
    epidemic: Epidemic
    options: FitOptions
    timing: Timing
    notes: tuple[str, ...] = ()

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        ends = [unknown.box for unknown in self.epidemic.space.unknowns]
        ends += [(-np.inf, np.inf)] * (self.epidemic.size - len(ends))
        lower, upper = np.array(ends).T
        return lower, upper

    @cached_property
    def convolution(self) -> Convolution | None:
        """The short way to the expected reports, where the model has one."""
        return Convolution.of(self.epidemic)

    def prediction(self, matrix: sparse.csr_array) -> Prediction:
        if self.convolution:
            return ConvolvedPrediction(self.convolution, matrix, self.box[1])
        return Prediction(self.epidemic, matrix, self.box[1])

    def prior_rows(self) -> Floats:
        """The priors of parameters and schedules: a row times a point is standard normal."""
        epidemic = self.epidemic
        rows = [np.eye(len(epidemic.space), epidemic.size)[epidemic.space.has_prior]]
        for schedule, columns in zip(epidemic.schedules, epidemic.schedule_columns, strict=True):
            around = columns.start, epidemic.size - columns.stop
            rows.append(np.pad(schedule.roughness, ((0, 0), around)))
        return np.concatenate(rows)

    def roughness(self) -> tuple[Floats, Floats]:
        """The prior of the transmission: `rows @ point - targets` is standard normal."""
        rows, targets = self.epidemic.transmission.roughness
        return np.pad(rows, ((0, 0), (self.epidemic.first_coefficient, 0))), targets

    @cached_property
    def box_precision(self) -> Floats:
        """What its range alone says of a coordinate, which keeps every covariance finite."""
        lower, upper = self.box
        precision = 1 / (upper - lower) ** 2
        precision[np.flatnonzero(self.epidemic.space.has_prior)] = 0
        return np.diag(precision + 1e-10)

    def with_substeps(self, substeps: int) -> "Problem":
        return replace(self, epidemic=self.epidemic.with_substeps(substeps))

    def with_transmission(self, transmission: Transmission) -> "Problem":
        return replace(self, epidemic=replace(self.epidemic, transmission=transmission))


def build_problem(series: Mapping[str, Series], model: Model, options: FitOptions) -> Problem:
    """`series` maps observables of the model to their data, the main one first.

    Imported cases come under the name `IMPORTED`, and a parameter's input under `INPUT` + its name.
    """
    fitted = {name: part for name, part in series.items() if is_fitted(name)}
    check_series(model, fitted)
    check_sufficient(fitted)
    timing = timing_of(model, list(fitted), options)
    first_day = int(min(part.start[0] for part in fitted.values()))
    notes: list[str] = []
    if options.transmission == "varying":
        dated_by = timing.record["delays"].get(next(iter(fitted)), {}).get("dated_by")
        is_by_report = dated_by == "report" and IMPORTED not in series
        fitted, notes = (from_steady_reporting if is_by_report else from_first_case)(fitted)
    observations = Observations(fitted, options.smoothing_days)
    epidemic = build_epidemic(timing, observations, options, first_day, series)
    check_sufficient(fitted, int(np.sum(~epidemic.space.has_prior)))
    if not epidemic.size:
        raise EpilagError("every parameter is fixed, so there is nothing to fit; free one")
    notes += departures_from_the_file(epidemic.space, options)
    epidemic, limits = feasible_epidemic(epidemic, observations)
    return Problem(observations, epidemic, options, timing, (*notes, *limits))
