"""The t-ratios of the tests with breaks. A break is the index of the first observation of the new regime.

Each class is called with one array of dates for each break, and the arrays broadcast.
"""

from typing import Literal

import numpy as np

from engine.methods.breaks.running_sums import Rows, RunningSums, Window, standardised, t_ratios
from engine.models.autoregression.dickey_fuller import deterministics, dickey_fuller_rows
from engine.numerics.critical_values import Floats, NotEstimable

Shift = Literal["level", "slope", "both"]
RAMPS = {"level": (0,), "slope": (1,), "both": (0, 1)}  # a break's dummies: 0 is a step, 1 a ramp


class DummyRatios:
    """The ADF t-ratio with a constant, a trend and break dummies."""

    def __init__(self, y: Floats, lags: int, shift: Shift) -> None:
        rows = dickey_fuller_rows(standardised(y), lags).T
        basis, factor = np.linalg.qr(np.hstack([deterministics(len(rows), "ct"), rows[:, :lags]]))
        if np.abs(np.diag(factor)).min() < 1e-6:
            raise NotEstimable("prices change too seldom or too regularly")
        net = rows[:, lags:] - basis @ (basis.T @ rows[:, lags:])
        # A step's product with a column is the column's sum from there on; a ramp's is the sum of those sums.
        steps = np.hstack([basis, net])[::-1].cumsum(axis=0)
        self._products = steps[::-1], steps.cumsum(axis=0)[::-1]
        self._own, self._lags, self._ramps, self._rows = net.T @ net, lags, RAMPS[shift], len(rows)
        self.variables = 2 * len(self._ramps) + 2

    def _product(self, first: tuple[Rows, int], second: tuple[Rows, int]) -> Floats:
        """Of two dummies, net of the fixed regressors. The second starts no earlier."""
        (early, early_ramp), (late, late_ramp) = first, second
        after, apart = self._rows - 1.0 * late, late - early
        if late_ramp:
            raw = after * (after + 1) / 2 * ((2 * after + 1) / 3 + apart if early_ramp else 1)
        else:
            raw = after * ((after + 1) / 2 + apart if early_ramp else 1)
        one, other = self._products[early_ramp][early, :-2], self._products[late_ramp][late, :-2]
        return np.asarray(raw - (np.vecdot(one, other) if early is late else one[:, 0] @ other[0].T))

    def __call__(self, *breaks: Rows) -> Floats:
        dummies = [(row, ramp) for row in (at - self._lags - 1 for at in breaks) for ramp in self._ramps]
        block, cross = [], []
        for index, (row, ramp) in enumerate(dummies):
            block += [self._product(dummies[index], other) for other in dummies[index:]]
            block.append(self._products[ramp][row, -1])
            cross.append(self._products[ramp][row, -2])
        sums = np.array(
            np.broadcast_arrays(*block, self._own[1, 1], *cross, self._own[0, 1], self._own[0, 0])
        )
        freedom = self._rows - self._lags - 3 - len(dummies)
        return t_ratios(sums[: len(block) + 1], sums[len(block) + 1 : -1], sums[-1], freedom)


class LmRatios:
    """Lee and Strazicich's (2003) t-ratio of φ in Δy = δ'ΔZ + φ·S_(t-1) + Σ γ_j·ΔS_(t-j).

    S is y detrended with coefficients from the regression of Δy on ΔZ, and Z holds the trend and the breaks.
    A break's own row is absorbed by its impulse dummy, and between breaks S is y less a line. In the rows
    just after a break, one lagged change is the break's, and loses its `jump`; those before it belong to
    the earlier regime, and gain the `bend` in the slope.
    """

    def __init__(self, y: Floats, lags: int, shift: Shift) -> None:
        if shift == "slope":
            raise NotEstimable("has no form for a change of slope alone")
        self._sums, self._bends, self.variables = RunningSums(y, lags), shift == "both", lags + 4
        (a, b), self._order = self._sums.packed, np.arange(lags + 1)
        self._lagged = 1.0 * (self._order < lags)
        # For lag j and a regime's first row: the variables in the row where that lag is the break.
        values = np.vstack([self._sums.changes, np.pad(self._sums.y, (0, lags))])
        at_break = np.array([values[:, j : j + len(y)] for j in self._order])
        both = np.array([at_break, at_break.cumsum(axis=0) - at_break]) * self._lagged[:, None, None]
        self._with_jump, self._with_bend = np.ascontiguousarray(both[:, a, b] + both[:, b, a])
        self._level_at, self._level_before = both[:, :, -1]
        self._squared = np.column_stack([a == b, a != b, a]) * self._lagged[b, None]

    def _open(
        self, regime: Window, start: Rows, line: tuple[Floats, Floats], jump: Floats, bend: Floats
    ) -> None:
        """Correct the sums of a regime that follows a break."""
        (at_0, slope), shape = line, (-1, *[1] * start.ndim)
        lagged, before = self._lagged.reshape(shape), (self._order * self._lagged).reshape(shape)
        first = at_0 + slope * start
        regime.block[:] -= jump * self._with_jump.take(start, axis=1)
        regime.cross[:] -= jump * (self._level_at.take(start, axis=1) - lagged * first - before * slope)
        regime.totals[:] -= lagged * jump
        if self._bends:
            regime.block[:] += bend * self._with_bend.take(start, axis=1)
            regime.cross[:] += bend * (
                self._level_before.take(start, axis=1) - before * (first + slope * (before - 1) / 2)
            )
            regime.totals[:] += before * bend

    def __call__(self, *breaks: Rows) -> Floats:
        y, lags, last = self._sums.y, self._sums.lags, len(self._sums.y) - 1
        zero = np.zeros((1,) * breaks[0].ndim, int)
        whole = np.zeros(np.broadcast_shapes(*(at.shape for at in breaks)))
        drift = (y[last] - y[0] - sum(y[at] - y[at - 1] for at in breaks)) / (last - len(breaks))
        regimes, carried, earlier, squared = [], 0.0, drift, np.zeros((3, *whole.shape))
        for start, stop in zip([zero, *breaks], [*(at - 1 for at in breaks), zero + last], strict=True):
            slope = (y[stop] - y[start]) / (stop - start) if self._bends else drift
            at_0 = y[start] - slope * start - carried
            regime = self._sums.between(start + lags * (start is zero), stop, at_0, slope)
            if start is not zero and lags:
                regime = regime.spread(whole.shape)
                jump, bend = y[start] - y[start - 1] - slope, slope - earlier
                self._open(regime, start, (at_0, slope), jump, bend)
                squared += np.broadcast_arrays(jump**2, -jump * bend, bend**2)
            regimes.append(regime)
            carried, earlier = y[stop] - at_0 - slope * stop, slope
        total = Window.joined(regimes)
        total.block[:] += np.tensordot(self._squared, squared, 1)
        constants = [regime.constant() for regime in (regimes if self._bends else [total])]
        freedom = last - 2 * lags - 1 - len(breaks) - len(constants)
        return t_ratios(total.block, total.cross, total.square, freedom, constants)
