"""The flags of `epilag fit` become the keys of an analysis."""

import shlex

import pytest
from click.testing import CliRunner

from epilag.cli import main
from epilag.pipeline import one_process

FILE = {"file": "x.csv"}


class Described(Exception):
    pass


@pytest.mark.parametrize(
    ("flags", "settings"),
    [
        ("", {}),
        ("--observable ''", {}),
        ("--zeros AUTO --incomplete 0", {"data": FILE | {"incomplete": 0}}),
        ("--no-stock --observable x", {"data": FILE | {"stock": False, "observable": "x"}}),
        ("--where a=1 --where b!=2", {"data": FILE | {"where": ["a=1", "b!=2"]}}),
        ("--tested-column n", {"data": FILE | {"tested_column": "n"}}),
        ("--noise poisson --backtest", {"noise": "poisson", "backtest": True}),
        ("--seed 0 --replicates 1e3", {"seed": 0, "replicates": 1000}),
        ("--free a,b --free c", {"free": ["a", "b", "c"]}),
        ("--free ''", {"free": []}),
        ("--methods mcmc --methods fisher,profile", {"methods": ["fisher", "profile"]}),
        ("--change auto --change q=5", {"change": ["auto", "q=5"]}),
        ("--input nu=d.csv:n", {"input": {"nu": "d.csv:n"}}),
        ("--series deaths --series x=n", {"series": {"deaths": {}, "x": {"count_column": "n"}}}),
        ("--set q=1 --from q=9", {"parameters": {"q": {"fixed": 1, "from": "9"}}}),
    ],
)
def test_only_what_was_given_becomes_a_setting(monkeypatch, flags, settings):
    def stop(_, analysis, *__):
        raise Described(analysis.settings)

    monkeypatch.setattr(one_process, "run_analysis", stop)
    with pytest.raises(Described) as raised:
        arguments = ["fit", "x.csv", "--out", "out", *shlex.split(flags)]
        CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert raised.value.args[0] == {"data": FILE} | settings
