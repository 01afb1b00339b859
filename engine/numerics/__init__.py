"""Numerical building blocks that know nothing of markets."""

import os

# arch loads numba if it is there, and fails if numba cannot load. What we use of it has no need of numba.
os.environ.setdefault("ARCH_DISABLE_NUMBA", "1")
