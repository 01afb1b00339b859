"""What became of each pair's fit."""

from enum import IntEnum

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.core.result import OK


class Status(IntEnum):
    """The first three have estimates and count in every summary."""

    OK = 0
    OVERSHOOTS = 1
    DOES_NOT_CLOSE = 2
    TOO_FEW = 3
    TOO_MANY_TERMS = 4
    CONSTANT = 5
    DUPLICATE = 6
    SINGULAR = 7


def status_words(min_obs: int) -> list[str]:
    """The wording of each Status, in order."""
    return [
        OK,
        "gap overshoots",
        "gap does not close",
        f"too few shared observations (needs {min_obs})",
        "too few observations for so many lags or seasons",
        "one price is constant",
        "the two series are duplicates, or in fixed proportion",
        "prices change too rarely or too regularly to fit the model",
    ]


def status_column(codes: ArrayLike, min_obs: int) -> pd.api.extensions.ExtensionArray:
    return text_column(status_words(min_obs), codes)


def text_column(words: ArrayLike, positions: ArrayLike) -> pd.api.extensions.ExtensionArray:
    """`words[positions]` as a column of text, without making a Python string for each row."""
    return pd.array(words, dtype="str").take(np.ravel(positions).astype(np.intp))
