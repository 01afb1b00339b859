"""Plotly figures, built as plain dicts because `graph_objects` validates too slowly for a redraw."""
