"""The kernel of `failure_paths`. It stands apart, so that few files decide when it is compiled."""

import numpy as np

from rclife.arrays import Floats, Ints
from rclife.compiled import kernel

# Events closer than this in load factor are one: two sides of a support, or two like spans.
TOGETHER = 1e-4
NONE, MORE = -1, -2


@kernel
def order_modes(
    factors: Floats, hinges: int, applied: Floats, gap: float, paths: Ints, codes: Ints
) -> None:
    """Write each sample's path, and a hash of it that is 0 where nothing happens."""
    for sample in range(len(codes)):
        end, ending = applied[sample], NONE
        for mode in range(hinges, len(factors)):
            if factors[mode, sample] <= end - TOGETHER * (ending >= 0):
                end, ending = factors[mode, sample], mode
        end += TOGETHER * (ending >= 0)
        paths[sample, 0], code, after, last = ending, ending + 1, -np.inf, NONE
        for place in range(1, paths.shape[1]):
            chosen, least = NONE, end
            for mode in range(hinges):
                factor = factors[mode, sample]
                later = factor > after + gap or (gap == 0 and factor == after and mode > last)
                if later and (factor <= end if chosen < 0 else factor < least - gap):
                    chosen, least = mode, factor
            after, last = least, chosen
            paths[sample, place] = MORE if chosen >= 0 and place + 1 == paths.shape[1] else chosen
            if chosen < 0:
                break
            code = code * 6364136223846793005 + paths[sample, place] + 1442695040888963407
        codes[sample] = code
