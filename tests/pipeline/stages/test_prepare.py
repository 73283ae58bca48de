import hashlib
import re

import pandas as pd
import pytest

from epilag.errors import EpilagError
from epilag.models.loading import LIBRARY
from epilag.pipeline.prepared import load_prepared
from epilag.pipeline.stages.prepare import prepare_stage
from epilag.settings.analysis import describe
from epilag.statistical_model.options import ParameterChoice

CASES = [20] * 29 + [-30] + [20] * 10


@pytest.fixture
def prepared_from(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    days = pd.date_range("1970-01-02", periods=len(CASES))
    pd.DataFrame({"date": days, "cases": CASES, "held": range(40)}).to_csv("x.csv", index=False)

    def prepared(**settings):
        data = {"file": "x.csv", "count_column": "cases", "date_column": "date"}
        prepare_stage(tmp_path / "out", describe("a", {"data": data, "population": 1e6} | settings))
        return load_prepared(tmp_path / "out")

    return prepared


def test_options_and_series_survive_the_file(prepared_from, tmp_path):
    parameters = {"tau": 4, "q": "free", "gamma": "gamma(2, 20)"}
    parameters["nu"] = {"bounds": [0, 0.1], "from": "1970-01-11"}
    prepared = prepared_from(
        parameters=parameters, series={"quarantined": {"count_column": "held"}}
    )
    assert prepared.options.population == 1e6
    assert prepared.options.parameters == {
        "tau": ParameterChoice(fixed=4),
        "q": ParameterChoice(free=True),
        "gamma": ParameterChoice(prior="gamma(2, 20)"),
        "nu": ParameterChoice(bounds=(0, 0.1), starts=10),
    }
    assert prepared.series["quarantined"].level
    table = pd.read_csv(tmp_path / "out" / "data.csv").groupby("series", sort=False)["cleaned"]
    assert table.sum().to_dict() == {"cases": sum(CASES), "quarantined": sum(range(40))}
    checksum = hashlib.sha256((tmp_path / "x.csv").read_bytes()).hexdigest()
    assert prepared.provenance["inputs"] == [{"file": "x.csv", "sha256": checksum}]


def test_a_later_correction_does_not_reach_an_earlier_cut(prepared_from):
    prepared = prepared_from()
    assert prepared.series["cases"].between(last=29).count.sum() < 29 * 20
    assert prepared.series_until(29)["cases"].count.tolist() == [20] * 29


def test_another_model_inherits_no_parameters(prepared_from, tmp_path):
    text = (LIBRARY / "seiqr.yaml").read_text().replace("name: seiqr\n", "")
    (tmp_path / "mine.yaml").write_text(text)
    prepared = prepared_from(model="mine.yaml", parameters={"tau": 4})
    assert prepared.model.name == "mine"
    same = prepared.variant({"transmission": "constant"}).options
    assert (same.transmission, list(same.parameters)) == ("constant", ["tau"])
    assert prepared.variant({"model": "seiqr"}).options.parameters == {}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"parameters": {"tao": 4}}, "parameters.tao: the model seiqr has no parameter"),
        ({"parameters": {"tau": -1}}, "parameters.tau: tau = -1 is outside"),
        ({"parameters": {"tau": {"fixed": 4, "bounds": [1, 5]}}}, "takes no `bounds`"),
        ({"parameters": {"tau": {"bounds": [5, 1]}}}, "low under high"),
        ({"parameters": {"tau": "cauchy(1, 2)"}}, "parameters.tau: cannot read the prior"),
        ({"parameters": {"nu": {"from": 5}}}, "parameters.nu: '5' is not a date"),
        ({"parameters": {"tau": 4}, "free": ["tau"]}, "free: tau is both fixed and free"),
        ({"series": {"beds": {"count_column": "held"}}}, "no observable 'beds'"),
        (
            {"series": {"deaths": {"count_column": "held", "stock": True}}},
            "`stock: false`",
        ),
        ({"scenarios": {"s": {"from": "1970-01-20", "scale": {"b": 1}}}}, "scenarios.s: the model"),
        ({"compare": [{"model": "sir9"}]}, "compare[1]: there is no model"),
    ],
)
def test_settings_are_checked_against_the_model(prepared_from, settings, message):
    with pytest.raises(EpilagError, match=re.escape(message)):
        prepared_from(**settings)


def test_the_population_of_a_country_is_looked_up(prepared_from, mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("EPILAG_MIRROR", str(mirror))
    prepare_stage(tmp_path / "out", describe("a", {"data": {"source": "jhu", "country": "Italy"}}))
    assert load_prepared(tmp_path / "out").options.population == pytest.approx(60e6, rel=0.02)
