"""`epilag analyze` as users call it: its JSON, its figures and its refusals."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pytest import approx

from epilag.cli import main
from epilag.pipeline import diagrams
from tests.dynamics.examples import LOGISTIC

DOCS = Path(__file__).parents[2] / "docs"


def analyze(*arguments):
    return CliRunner().invoke(main, ["analyze", *map(str, arguments)], catch_exceptions=False)


def printed(*arguments):
    result = analyze(*arguments)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_the_shape_of_the_output():
    analysis = printed("sqirv", "--preset", "paper", "--set", "T=1", "--scan", "T=0:6")
    assert (analysis["R0"], analysis["R_dfe"]) == approx((2.5, 2.5))
    free, endemic = analysis["equilibria"]
    assert list(free["state"]) == list("SVQIR")
    assert (free["endemic"], free["stable"]) == (False, False)
    assert free["rightmost"] == approx([60.03125 - 24.0125, 0])
    assert (endemic["endemic"], endemic["stable"]) == (True, False)
    assert min(endemic["rightmost"]) > 0
    assert [point["crossing"] for point in analysis["hopf"]] == [1, -1]
    for point in analysis["hopf"]:
        assert {type(point[key]) for key in ("value", "omega", "mu2", "beta2", "T2")} == {float}
        assert point["criticality"] == "subcritical"
    assert "hopf" not in printed("sqirv")


def test_notes_go_to_standard_error():
    result = analyze("seiqrv", "--scan", "beta=0.1:1")
    assert json.loads(result.stdout)["hopf"] == []
    assert "note: No Hopf point for beta from 0.1 to 1." in result.stderr


def test_the_model_file_of_the_manual(tmp_path):
    text = re.search(r"```yaml\n(.*?)```", (DOCS / "model-files.md").read_text(), re.DOTALL)[1]
    (tmp_path / "my model.yaml").write_text(text)
    analysis = printed(tmp_path / "my model.yaml", "--preset", "fast")
    assert (analysis["R0"], analysis["formulas"]["R0"]) == (approx(4.5), "beta/gamma")
    assert analysis["thresholds"]["beta"] == approx(0.2)
    growth = analysis["equilibria"][0]["rightmost"][0]
    assert growth + 0.2 == approx(0.9 * math.exp(-2 * growth), rel=1e-5)


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    (folder / "logistic.yaml").write_text(LOGISTIC)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(diagrams, "CHART_POINTS", (9, 7))
        options = ["--scan", "tau=0:1.8", "--chart", "r=0.5:3", "--out", folder / "out"]
        printed(folder / "logistic.yaml", *options)
    return folder / "out"


def test_every_figure_is_written(drawn):
    for name in ("portrait", "bifurcation", "chart"):
        assert (drawn / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (drawn / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_the_chart_is_unstable_beyond_a_quarter_turn(drawn):
    chart = pd.read_csv(drawn / "chart.csv")
    beyond = chart.r * chart.tau > np.pi / 2
    assert 0 < beyond.sum() < len(chart) == 63
    assert beyond.equals(chart["stability region"] == "every endemic state unstable")
    assert beyond.equals(chart["rightmost real part"] > 0)


def test_the_diagram_has_the_branches_and_the_size_of_the_cycles(drawn):
    kinds = dict(list(pd.read_csv(drawn / "bifurcation.csv").groupby("kind of point")))
    assert (kinds["stable"].x == 1).all()
    assert kinds["stable"].tau.max() == approx(np.pi / 2, abs=0.01)
    swing = np.log(kinds["cycle high"].x.to_numpy() / kinds["cycle low"].x.to_numpy()) / 2
    beyond = kinds["cycle high"].tau.to_numpy() - np.pi / 2
    assert len(swing) >= 5
    assert (np.diff(swing) > 0).all()
    # The square-root law holds only near the Hopf point.
    assert swing[0] == approx(np.sqrt(40 * beyond[0] / (3 * np.pi - 2)), rel=0.03)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--scan tau", "write NAME=LOW:HIGH"),
        ("--scan tau=0:nan", "write NAME=LOW:HIGH"),
        ("--scan tau=0:inf", "from 0 to 100"),
        ("--scan tau=-1:5", "from 0 to 100"),
        ("--scan tau=5:1", "low end first"),
        ("--scan taw=0:5", "did you mean 'tau'"),
        ("--scan tau=0:5 --scan q=0:1", "--chart"),
        ("--chart q=0:1", "needs --scan"),
        ("--plane S,I", "give --out"),
        ("--out OUT --until 0", "above zero"),
        ("--out OUT --plane S", "name two compartments"),
        ("--out OUT --plane S,X", "no compartment 'X'"),
        ("--out OUT --scan tau=0:5 --chart tau=1:2", "tau twice"),
        ("--out FILE/figures", "cannot write"),
    ],
)
def test_bad_input_is_refused_with_a_cure(tmp_path, arguments, message):
    (tmp_path / "file").touch()
    paths = {"OUT": tmp_path / "out", "FILE/figures": tmp_path / "file" / "figures"}
    result = analyze("seiqr", *(paths.get(word, word) for word in arguments.split()))
    assert result.exit_code != 0
    assert message in result.stderr
    assert not result.stdout
    assert not (tmp_path / "out").exists()
