"""How the kernels are compiled."""

from engine.numerics.compiled import compiler

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
kernel = compiler(fastmath={"reassoc", "contract"})
