"""The compact form in which an animated map's values travel to the browser."""

import base64
from typing import Any

import numpy as np
from numpy.typing import NDArray

from components.figures.maps.scale import DIGITS, Numbers, Scale


def packed(present: NDArray[np.bool_], levels: Numbers, codes: NDArray[np.intp]) -> dict[str, Any]:
    """A table with holes as a bit per cell and two bytes per value.

    `present` has a bit for each cell, row by row. `codes` has, for each cell that is present, a little-endian
    index into `levels`, the distinct values.
    """
    return {
        "present": base64.b64encode(np.packbits(present).tobytes()).decode(),
        "codes": base64.b64encode(codes.astype("<u2").tobytes()).decode(),
        "levels": [float(f"{level:.12g}") for level in levels],
    }


def packed_frames(frames: Numbers, scale: Scale) -> dict[str, Any]:
    """A frames × markets array, rounded as hovering rounds it."""
    present = ~np.isnan(frames)
    for digits in range(DIGITS, 0, -1):
        levels, codes = np.unique(scale.rounded(frames[present], digits), return_inverse=True)
        if len(levels) <= 2**16:
            break
    decimals = scale.decimals if digits == DIGITS else None
    return {"values": {**packed(present, levels, codes), "shape": frames.shape}, "decimals": decimals}
