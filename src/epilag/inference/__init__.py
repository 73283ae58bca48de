"""Fitting a model to series, and the intervals of its parameters."""
