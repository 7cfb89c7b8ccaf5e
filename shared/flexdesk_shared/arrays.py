"""Arrays of whole numbers."""

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def distinct(values: Integers) -> tuple[Integers, Integers]:
    """The values in order, each once, and where each of the given ones stands among them.

    As `np.unique`, but it sorts only the first of each run, as of the days of a file's minutes.
    """
    starts = np.flatnonzero(np.diff(values, prepend=values[:1] - 1))
    found, place = np.unique(values[starts], return_inverse=True)
    return found, place.repeat(np.diff(starts, append=len(values)))
