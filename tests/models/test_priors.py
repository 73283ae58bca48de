import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epilag.errors import EpilagError
from epilag.models.priors import parse_prior

PEERS = {
    "normal(2, 0.5)": stats.norm(2, 0.5),
    "lognormal(5.2, 0.14)": stats.lognorm(0.14, scale=5.2),
    "uniform(-1, 3)": stats.uniform(-1, 4),
    "loguniform(0.01, 10)": stats.loguniform(0.01, 10),
    "gamma(3, 2)": stats.gamma(3, scale=0.5),
    "beta(2, 5)": stats.beta(2, 5),
}


@pytest.mark.parametrize("text", PEERS)
@given(value=st.floats(-2, 12), probability=st.floats(1e-12, 0.999))
def test_tails_and_quantiles_agree_with_scipy(text, value, probability):
    prior, peer = parse_prior(text), PEERS[text]
    assert prior.tail(value, False) == pytest.approx(peer.cdf(value), rel=1e-9, abs=1e-15)
    assert prior.tail(value, True) == pytest.approx(peer.sf(value), rel=1e-9, abs=1e-15)
    assert prior.quantile(np.array(probability), False) == pytest.approx(peer.ppf(probability))
    assert prior.quantile(np.array(probability), True) == pytest.approx(peer.isf(probability))


@pytest.mark.parametrize("text", PEERS)
def test_a_prior_prints_as_it_is_written(text):
    assert str(parse_prior(text)) == text


@pytest.mark.parametrize(
    "text",
    [
        "normal(1)",
        "normal(1, 0)",
        "cauchy(0, 1)",
        "lognormal(-1, 1)",
        "uniform(0, inf)",
        "beta(a, b)",
    ],
)
def test_what_is_no_distribution_is_refused(text):
    with pytest.raises(EpilagError, match="write"):
        parse_prior(text)
