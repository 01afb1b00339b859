"""Studies: a set of sources and everything decided about them. They hold decisions, never altered prices."""
