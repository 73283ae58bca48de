import json

import pytest
from click.testing import CliRunner

from epilag.cli import main


def identify(text):
    return CliRunner().invoke(main, ["identify", "seiqr", *text.split()])


def test_a_product_is_named_under_constant_transmission():
    result = json.loads(identify("--free beta,q --free gamma_q --transmission constant").stdout)
    assert (result["rank"], result["identifiable"]) == (2, ["beta"])
    assert "q and gamma_q act only through q * gamma_q." in result["statements"]


def test_by_default_whatever_is_not_set_is_free():
    result = json.loads(identify("--observe cases,deaths --set tau=5").stdout)
    assert result["free"] == result["identifiable"] == ["gamma", "I0", "reporting"]


@pytest.mark.parametrize(
    "text, message",
    [
        ("--free tau --set tau=5", "both set and free"),
        ("--free beta,tau", "use --transmission constant"),
        ("--observe death", "did you mean 'deaths'"),
        ("--free gama", "did you mean 'gamma'"),
        ("--set tau=5 --set gamma=0.1 --set I0=1 --set reporting=1", "name some with --free"),
    ],
)
def test_bad_input_is_explained(text, message):
    result = identify(text)
    assert result.exit_code != 0 and message in result.stderr and not result.stdout
