"""The sparse algebra against NumPy's dense one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from epilag.statistical_model.numerics.envelope import Envelope
from epilag.statistical_model.numerics.process import Process, knots_from
from epilag.statistical_model.numerics.rows import Design, Rows

seeds = st.integers(0, 2**32 - 1)


def random_problem(seed):
    """Rows of nearby columns, some of them twice, beside two dense columns, in a shuffled order."""
    rng = np.random.default_rng(seed)
    size, place = 30, rng.permutation(30)
    near = np.minimum(
        rng.integers(0, 28, (50, 1)) + rng.integers(0, rng.integers(1, 9), (50, 4)), 27
    )
    columns = place[np.hstack([near, np.tile([28, 29], (50, 1))])]
    design = Design([Rows(columns, rng.normal(size=(1, 50, 6))), Rows.identity(place)], size)
    dense = np.zeros((80, size))
    for rows, block in design:
        np.add.at(dense, (np.r_[rows][:, None], block.columns), block.values[0])
    weights, envelope = rng.uniform(0.1, 10, 80), Envelope(design, np.argsort(place))
    return (
        rng,
        design,
        dense,
        envelope,
        envelope.gram(design, weights[None]),
        dense.T * weights @ dense,
    )


@given(seeds)
@settings(deadline=None)
def test_products_solutions_and_the_selected_inverse_are_the_dense_ones(seed):
    rng, design, dense, envelope, gram, matrix = random_problem(seed)
    x, factor, inverse = rng.normal(size=(3, 30)), envelope.factor(gram[0]), np.linalg.inv(matrix)
    close = {"rtol": 1e-7, "atol": 1e-9}
    np.testing.assert_allclose(design.matrix().toarray(), dense, **close)
    np.testing.assert_allclose(
        design.transposed_times(design.times(x)), x @ dense.T @ dense, **close
    )
    np.testing.assert_allclose(factor.solve(x), x @ inverse, **close)
    np.testing.assert_allclose(
        factor.variances(design), np.diag(dense @ inverse @ dense.T), **close
    )
    np.testing.assert_allclose(factor.whitened(factor.coloured(x)), x, **close)
    root = factor.coloured(np.eye(30))
    np.testing.assert_allclose(root.T @ root, inverse, **close)
    assert factor.log_determinant == pytest.approx(np.linalg.slogdet(matrix)[1])
    assert envelope.quadratic(gram, x[:1])[0] == pytest.approx(x[0] @ matrix @ x[0])


@given(seeds)
@settings(deadline=None)
def test_an_infinite_diagonal_holds_its_coordinate(seed):
    rng, _, _, envelope, gram, matrix = random_problem(seed)
    is_free, x = rng.random(30) < 0.7, rng.normal(size=(1, 30))
    expected = np.zeros(30)
    expected[is_free] = np.linalg.solve(matrix[np.ix_(is_free, is_free)], x[0, is_free])
    found = envelope.factor(gram[0], np.where(is_free, 0, np.inf)).solve(x)[0]
    np.testing.assert_allclose(found, expected, atol=1e-8)


@given(seeds)
@settings(deadline=None)
def test_a_process_has_the_correlation_of_ornstein_and_uhlenbeck(seed):
    knots = np.cumsum(np.random.default_rng(seed).uniform(0.5, 9, 12))
    process, expected = Process(knots, 7.0), np.exp(-np.abs(knots - knots[:, None]) / 7)
    rows, root = process.innovations.matrix(12).toarray(), process.from_innovations(np.eye(12))
    np.testing.assert_allclose(np.linalg.inv(rows.T @ rows), expected, atol=1e-9)
    np.testing.assert_allclose(root.T @ root, expected, atol=1e-9)


@given(st.integers(1, 5000), st.integers(0, 5000), st.floats(1, 90))
def test_later_days_move_no_knot(days, more, spacing):
    short, long = knots_from(-42, days, spacing), knots_from(-42, days + more, spacing)
    assert short[-1] >= days - 1e-6 and short.tolist() == long[: len(short)].tolist()
