import csv
import io

import numpy as np
import pytest
from click.testing import CliRunner

from epilag.cli import main


def command(text):
    return CliRunner().invoke(main, ["simulate", *text.split()])


def test_it_prints_states_that_keep_the_population():
    result = command("seiqr --set mu=0 --set alpha1=0 --set alpha2=0 --until 200")
    header, *rows = csv.reader(io.StringIO(result.stdout))
    table = np.array(rows, dtype=float)
    assert header == ["t", "S", "E", "I", "Q", "R"]
    np.testing.assert_array_equal(table[:, 0], np.arange(201))
    np.testing.assert_allclose(table[:, 1:].sum(axis=1), 1e6, rtol=1e-10)


def test_it_sums_rates_over_each_step():
    result = command("seiqr --set mu=0 --until 100 --step 7 --observables")
    table = np.genfromtxt(io.StringIO(result.stdout), delimiter=",", names=True)
    assert "t = 98" in result.stderr
    infected = table["S"] + table["E"]
    np.testing.assert_allclose(table["cases"][1:], -np.diff(infected), rtol=1e-6)
    np.testing.assert_array_equal(table["quarantined"], table["Q"])


@pytest.mark.parametrize(
    "text, message",
    [
        ("seiqrr --until 5", "no model 'seiqrr'"),
        ("seiqr --until 5 --preset papr", "did you mean 'paper'"),
        ("seiqr --until 5 --set tau", "NAME=NUMBER"),
        ("seiqr --until 5 --set tau=nan", "NAME=NUMBER"),
        ("seiqr --until 5 --set tau=1 --set tau=2", "two values"),
        ("seiqr --until 5 --set q=2", "outside the range"),
        ("seiqr --until 0", "cannot simulate"),
        ("seiqr --until nan", "cannot simulate"),
        ("seiqr --until 5 --step -1", "cannot simulate"),
        ("seiqr --until 1e12", "rows"),
    ],
)
def test_it_explains_bad_input(text, message):
    result = command(text)
    assert result.exit_code != 0 and message in result.stderr and not result.stdout
