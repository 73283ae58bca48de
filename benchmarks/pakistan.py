"""The real data that the benchmarks fit, with the timings of the model file."""

from pathlib import Path

from epilag.data.options import ReadOptions
from epilag.data.reading.read import read_series
from epilag.data.sources.download import locate
from epilag.models.loading import load_model
from epilag.statistical_model.options import FitOptions
from epilag.statistical_model.problem import Problem, build_problem

POPULATION = 220e6


def first_wave() -> Problem:
    return _problem("2020-08-31", "constant")


def five_waves() -> Problem:
    return _problem("2022-06-30", "varying")


def _problem(end: str, transmission: str) -> Problem:
    reading = ReadOptions(country="Pakistan", start="2020-03-01", end=end)
    series = read_series(locate(Path("jhu"), reading.measure), reading).series
    # The peers solve the model's own equations, which have no added delay.
    options = FitOptions(population=POPULATION, transmission=transmission, disease="none")
    return build_problem({"cases": series}, load_model("seiqr"), options)
