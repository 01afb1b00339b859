"""How one cell is written: words, dates and amounts. Every stage reads cells with these."""
