"""Write series.csv, the input of reference.R. Run both from this folder."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

rng = np.random.default_rng(6)
roots = (1, 1, 1, 0.95, 0.9, 0.7)
series = {
    f"s{i}": 3 + lfilter([1, 0.3], [1, -root], rng.normal(0, 0.05, 100)) for i, root in enumerate(roots)
}
series["s5"][55:] += 0.4
pd.DataFrame(series).to_csv("series.csv", index=False, float_format="%.6f")
