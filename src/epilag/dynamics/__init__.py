"""Reproduction numbers, equilibria, characteristic roots and Hopf points of a model."""
