"""Small models with known answers, as a user would write them, and a short way to analyse one."""

from epilag.dynamics.analysis import analyze, with_scan
from epilag.dynamics.family import Family, parse_span
from epilag.dynamics.hopf import find_hopf_points
from epilag.models.loading import load_model, parse_model
from epilag.models.values import given_values

LOGISTIC = """
compartments: {x: 0.9 * K}
parameters: {r: 1, tau: 1, K: 1}
flows:
  growth: {to: x, rate: r * x}
  crowding: {from: x, rate: "r * x * x[-tau] / K"}
"""
# Nicholson's blowflies, of which exp(-d tau) survive to breed: all coefficients depend on tau.
BLOWFLIES = """
compartments: {x: 2}
parameters: {p: 30, d: 0.2, tau: 1, m: 1}
flows:
  births: {to: x, rate: "p * exp(-d * tau) * x[-tau] * exp(-x[-tau])"}
  deaths: {from: x, rate: m * x}
"""
# Immunity of a fixed length (Hethcote, Stech and van den Driessche 1981), in a closed population.
FIXED_IMMUNITY = """
roles: {transmission: beta}
compartments:
  S: {initial: N - I - R, naive: N}
  I: I0
  R: gamma * I0 * tau
parameters: {beta: 3, gamma: 1, tau: 4, N: 1000, I0: 130}
flows:
  infection: {from: S, to: I, rate: beta * S * I / N, infection: true}
  recovery: {from: I, to: R, rate: gamma * I}
  loss: {from: R, to: S, rate: "recovery[-tau]"}
"""
BRUSSELATOR = """
compartments: {x: 1.1, y: 2}
parameters: {a: 1, b: 1.5}
flows:
  supply: {to: x, rate: a}
  decay: {from: x, rate: x}
  exchange: {from: x, to: y, rate: b * x}
  catalysis: {from: y, to: x, rate: x^2 * y}
"""


def family_of(model, preset=None, **settings):
    """`model` is a shipped model's name, or the text of a model file."""
    model = parse_model(model) if "\n" in model else load_model(model)
    return Family(model, given_values(model, preset, settings))


def analysis_of(model, preset=None, scan=None, **settings):
    family = family_of(model, preset, **settings)
    if scan is None:
        return analyze(family)
    span = parse_span(scan)
    return with_scan(analyze(family), span, find_hopf_points(family, span))


def endemic(analysis):
    return [point for point in analysis["equilibria"] if point["endemic"]]


def hopf_points(model, scan, preset=None, **settings):
    return find_hopf_points(family_of(model, preset, **settings), parse_span(scan)).points
