"""Stage 1, bytes to cells: each sheet of a file as a Grid of text."""
