"""One series' autoregression, and the unit-root tests that rest on it."""
