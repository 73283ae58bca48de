"""The joint posterior of an analysis, built from its series, its model and its options."""
