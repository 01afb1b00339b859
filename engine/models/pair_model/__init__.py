"""Brunt and Cannon's error-correction model of two markets, fitted for many pairs at once."""
