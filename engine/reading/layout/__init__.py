"""Stage 2, cells to layout: where the tables are, and what their rows and columns hold."""
