"""Write prices.csv, the input of reference.R. Run both from this folder."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

rng = np.random.default_rng(1987)
shocks = rng.normal(0, 0.05, (4, 160))
centre = lfilter([1, 0.3], [1, -1], shocks[0])
logs = pd.DataFrame(
    {
        "centre": 3 + centre,
        "near": 3.1 + lfilter([0.4, 0.1], [1, -0.5], centre) + lfilter([1], [1, -0.6], shocks[1]),
        "far": 2.8 + 0.7 * centre + lfilter([1], [1, -0.85], shocks[2]),
        "apart": 3 + shocks[3].cumsum(),
    }
)
parts = [logs.mask(rng.random(logs.shape) < share).assign(missing=share) for share in (0, 0.02, 0.1)]
pd.concat(parts).to_csv("prices.csv", index=False, float_format="%.5f")
