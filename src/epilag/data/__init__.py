"""Sources, reading, cleaning and smoothing: from a file to reporting intervals."""
