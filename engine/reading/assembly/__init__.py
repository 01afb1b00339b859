"""Stage 5, values to a Panel, with its description and its geography."""
