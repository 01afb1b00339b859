"""Measures of market integration. Nothing here knows about the dashboard."""
