"""From case counts to parameter estimates and calibrated intervals."""
