"""Stage 4, checks: a guess passes an independent test here, or becomes a question."""
