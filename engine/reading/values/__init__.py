"""Stage 3, layout to values: every price with its date, its market and its labels."""
