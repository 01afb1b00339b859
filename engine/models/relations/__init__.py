"""Regressions between the prices of markets through missing periods, and tests of a long-run relation."""
