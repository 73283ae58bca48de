"""Characteristic roots, by the Chebyshev collocation of Breda, Maset and Vermiglio (2005)."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike

from epilag.arrays import Floats
from epilag.dynamics.linearization import Complexes, Linearization

MIN_NODES = 8
MAX_NODES = 240


@dataclass(frozen=True, eq=False)
class Spectrum:
    # From right to left, with one root of each conjugate pair.
    roots: Complexes
    # False if the delay is so long that a fast oscillation may have been missed.
    resolved: bool


@lru_cache(maxsize=64)
def _grid(nodes: int) -> tuple[Floats, Floats, Floats, Floats]:
    """On [-1, 1]: values to Chebyshev coefficients, differentiation, and a Gauss rule for means."""
    points = np.cos(np.pi * np.arange(nodes + 1) / nodes)
    to_series = np.linalg.inv(chebyshev.chebvander(points, nodes))
    slopes = chebyshev.chebvander(points, nodes - 1) @ chebyshev.chebder(to_series)
    abscissas, weights = legendre.leggauss(nodes // 2 + 1)
    return to_series.astype(float), slopes.astype(float), (abscissas + 1) / 2, weights / 2


def generator(linear: Linearization, nodes: int) -> Floats:
    """The matrix of the ordinary system that carries each tap's history on `nodes` points."""
    n, taps, batch = linear.size, linear.near.shape[-1], linear.near.shape[:-1]
    to_series, slopes, abscissas, weights = _grid(nodes)
    # Without a delay a tap reads the present, and the length of its history is arbitrary.
    length = np.where(linear.far > 0, linear.far, linear.memory or 1)
    ages = linear.near[..., None] + (linear.far - linear.near)[..., None] * abscissas
    angles = np.arccos(np.clip(1 - 2 * ages / length[..., None], -1, 1))
    reading = weights @ np.cos(angles[..., None] * np.arange(nodes + 1)) @ to_series

    width = n + taps * nodes
    matrix = np.zeros((*batch, width, width))
    variables = np.zeros((*batch, n + taps, width))
    variables[..., :n, :n] = np.eye(n)
    for tap in range(taps):
        own = slice(n + tap * nodes, n + (tap + 1) * nodes)
        # A signal holds only taps that come before its own.
        signal = linear.jacobian[..., [n + tap], :] @ variables
        variables[..., n + tap, :] = reading[..., tap, :1] * signal[..., 0, :]
        variables[..., n + tap, own] += reading[..., tap, 1:]
        rate = 2 / length[..., tap, None, None]
        matrix[..., own, :] = rate * slopes[1:, :1] * signal
        matrix[..., own, own] += rate * slopes[1:, 1:]
    matrix[..., :n, :] = linear.jacobian[..., :n, :] @ variables
    return matrix


def nodes_needed(linear: Linearization, edge: float) -> int:
    """Enough nodes for every root whose real part is at least `edge`.

    At a root, the gain around the loop through the taps is one. The gain falls with frequency,
    which bounds the roots far more tightly than a matrix norm does in a stiff system.
    """
    n, matrix, memory = linear.size, linear.jacobian, linear.memory
    if not memory:
        return MIN_NODES
    edge = max(edge, -40 / memory)
    poles = np.linalg.eigvals(matrix[:n, :n])
    frequencies = np.geomspace(1, 4 * MAX_NODES, 32) / memory
    points = edge + 1j * frequencies
    response = np.linalg.solve(points[:, None, None] * np.eye(n) - matrix[:n, :n], matrix[:n, n:])
    loop = np.abs(matrix[n:, n:] + matrix[n:, :n] @ response)
    fading = np.exp(-edge * (linear.far if edge < 0 else linear.near))
    averaging = 2 / np.maximum(2, frequencies[:, None] * (linear.far - linear.near))
    gain = np.abs(np.linalg.eigvals((fading * averaging)[..., None] * loop)).max(axis=1)
    reach = max(
        1.25 * frequencies[gain >= 0.9].max(initial=0), poles.imag[poles.real > edge].max(initial=0)
    )
    return MIN_NODES + 2 * math.ceil(0.35 * memory * math.hypot(reach, min(edge, 0)))


def _ordered(roots: ArrayLike) -> Complexes:
    both = np.asarray(roots, dtype=complex)
    upper = both[both.imag >= 0]
    return upper[np.argsort(-upper.real, kind="stable")]


def _verified(linear: Linearization, nodes: int, beyond_axis: int) -> Complexes:
    """The unstable roots and a few more, without those that the discretisation made up."""
    guesses = _ordered(np.linalg.eigvals(generator(linear, min(nodes, MAX_NODES))))
    guesses = guesses[np.abs(guesses) * linear.memory < 2 * nodes]
    guesses = guesses[: (guesses.real > 0).sum() + beyond_axis]
    roots = linear.polish(guesses)
    genuine = np.abs(roots - guesses) < 0.05 / linear.memory
    return _ordered((roots.real + 1j * np.abs(roots.imag) * (guesses.imag > 0))[genuine])


def roots_near_axis(block: Linearization) -> Spectrum:
    """All unstable roots of one block, and the next few."""
    if not block.memory:
        return Spectrum(_ordered(np.linalg.eigvals(block.undelayed())), True)
    nodes = nodes_needed(block, 0) + 4
    return Spectrum(_verified(block, nodes, block.size + 3), nodes <= MAX_NODES)


def _leading(block: Linearization, count: int) -> Spectrum:
    if not block.memory:
        return roots_near_axis(block)
    nodes = 2 * MIN_NODES
    while True:
        roots = _verified(block, nodes, count + 2)[:count]
        needed = nodes_needed(block, roots[-1].real if len(roots) else -math.inf)
        if needed <= nodes or nodes >= MAX_NODES:
            first = nodes_needed(block, roots[0].real) if len(roots) else needed
            return Spectrum(roots, first <= nodes)
        nodes = min(needed, 3 * nodes, MAX_NODES)


def leading_roots(linear: Linearization, count: int) -> Spectrum:
    """The `count` rightmost roots, or as many as there are."""
    parts = [_leading(block, count) for _, block in linear.blocks()]
    roots = _ordered(np.concatenate([part.roots for part in parts]))
    return Spectrum(roots[:count], all(part.resolved for part in parts))
