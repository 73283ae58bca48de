import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from epilag.cli import main
from epilag.errors import EpilagError
from epilag.models.loading import load_model, parse_model, shipped_models
from epilag.models.values import parameter_values
from tests.peers import solve_by_steps

PAGE = (Path(__file__).parents[2] / "docs" / "model-files.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


EXAMPLE = block("yaml")


def test_the_worked_example_runs_as_the_page_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hospital.yaml").write_text(EXAMPLE)
    results = [CliRunner().invoke(main, shlex.split(line)[1:]) for line in block("sh").splitlines()]
    assert [result.exit_code for result in results] == [0, 0, 0], [r.stderr for r in results]
    simulated, identified, analyzed = (result.stdout for result in results)

    model = load_model("hospital.yaml")
    table = np.genfromtxt(simulated.splitlines(), delimiter=",", names=True)
    reference = solve_by_steps(model, parameter_values(model, "fast"), table["t"])
    for name, expected in zip(model.compartments, reference, strict=True):
        np.testing.assert_allclose(table[name], expected, atol=1e-4 * expected.max())
    assert "reporting" in json.loads(identified)["identifiable"]
    assert json.loads(analyzed)["R0"] == pytest.approx(2.5)


def test_the_error_on_the_page_is_the_real_one():
    with pytest.raises(EpilagError) as caught:
        parse_model(EXAMPLE.replace("severe) * gamma", "severe) * gama"), "hospital.yaml")
    assert str(caught.value) == block("text").strip()


@pytest.mark.parametrize(
    "right, wrong, message",
    [
        ("format: 1", "format: 2", "upgrade"),
        ("time_unit: day", "time_unit: days", "did you mean 'day'"),
        ("observables:", "observabels:", "did you mean 'observables'"),
        ("seed: I0", "seed: I1", "unknown name 'I1'"),
        ("free: [beta,", "free: [betta,", "did you mean 'beta'"),
        ("  R: 0", "  H: 1", "also on line"),
        ("  R: 0", "  Rt: 0", "reserved"),
        ("  R: 0", "  R-1: 0", "letters, digits"),
        ("  R: 0", "  R: R + 1", "circle"),
        ("  R: 0", "  R:", "cannot read"),
        ("  stay:", "  H:", "also defined on line"),
        ("[0, 30]", "[30, 0]", "low under high"),
        ("[0, 30]", "[0, many]", "not a number"),
        ("default: 4,", "default: 40,", "outside the range"),
        ("0.002 * N", "0.002 * H", "unknown name 'H'"),
        ("0.002 * N", "2 * alarm", "circle"),
        ("0.002 * N", '"N[-1]"', "delay"),
        ('"beta(3, 7)"', '"beta(3, -7)"', "not a distribution"),
        ('"beta(3, 7)"', "beta(3, 7)", "needs quotes"),
        ("H[-14:]", "H[14]", "look back"),
        ("H[-14:]", "H[-I]", "parameters only"),
        ("H[-14:]", "caution", "circle"),
        ('"infection[-tau]"', "infection[-tau]", "put quotes"),
        ("from: H, to: R", "from: H, to: H", "must differ"),
        ("from: H, to: R", "from: H, to: D", "unknown name 'D'"),
        (", rate: H / stay", "", "'rate' is missing"),
        ("infection: true", "infection: maybe", "true, false"),
        ("{level: H}", "{level: H, rate: H}", "either"),
        ("tau + 1 / gamma", "tau + caution", "parameters only"),
        ("{beta: 0.9,", "{beta: 90,", "outside the range"),
    ],
)
def test_an_error_points_to_its_line(right, wrong, message):
    line = EXAMPLE[: EXAMPLE.index(right)].count("\n") + 1
    with pytest.raises(EpilagError, match=rf"^mine.yaml, line {line}\b.*{message}"):
        parse_model(EXAMPLE.replace(right, wrong), "mine.yaml")


def test_words_that_yaml_reads_as_truth_values_stay_names():
    model = parse_model(
        "compartments: {on: 1, no: 0}\nparameters: {y: 2}\n"
        "flows: {off: {from: on, to: no, rate: y}}"
    )
    assert (model.flows["off"].source, model.flows["off"].target) == ("on", "no")


def test_files_from_other_editors_and_files_that_are_no_models(tmp_path):
    path = tmp_path / "model.yaml"
    path.write_bytes(b"\xef\xbb\xbf" + EXAMPLE.replace("\n", "\r\n").encode())
    assert load_model(path).flows == parse_model(EXAMPLE).flows
    for content, message in [(b"", "empty"), (b"\xff\xfe", "UTF-8"), (b"a,b\n1,2", "key: value")]:
        path.write_bytes(content)
        with pytest.raises(EpilagError, match=message):
            load_model(path)


def test_a_default_follows_other_parameters_until_it_is_set():
    model = parse_model(EXAMPLE)
    assert parameter_values(model, None, {"N": 5000})["alarm"] == 10
    assert parameter_values(model, "fast", {"N": 5000, "alarm": 3, "tau": 1})["alarm"] == 3
    assert parameter_values(model, "fast", {"tau": 1})["tau"] == 1


@pytest.mark.parametrize("name", shipped_models())
def test_shipped_models_have_their_paper_and_count_cases(name):
    model = load_model(name)
    assert model.name == name and "paper" in model.presets and "cases" in model.observables
