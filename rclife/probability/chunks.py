"""Work cut into chunks. A sample's draws depend on the seed and its index alone.

Samples are drawn in pages, each from a generator of its own. A page's size follows from the number
of variables only, so no chunk size, block size or estimate of cost can change a draw.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rclife.arrays import Floats
from rclife.probability.problem import Arrays, Problem
from rclife.probability.work import Meter

# Nominal CPU seconds that a method may spend to reach its target.
USUAL_SECONDS = 30.0
# A slow model gets up to so many seconds, towards so many evaluations: those with which a rare
# failure is usually resolved, and the fewest with which it can be.
_SLOW_BUDGETS = (120.0, 20_000), (500.0, 4000)
_CHUNK_SECONDS = 0.2
_FIRST_CHUNK = 256
# Numbers in one block's points or margins: these stay in the processor's cache.
_BLOCK_NUMBERS = 1 << 19
_LARGEST_BLOCK = 8192
# The numbers in a page, and the range of its samples. Changing these changes every result.
_PAGE_NUMBERS, _PAGE_SAMPLES = 1 << 16, (64, 8192)


class Chunk(NamedTuple):
    """The samples from `start` on, of the random stream that is the child `key` of `seed`."""

    seed: int
    key: tuple[int, ...]
    size: int
    start: int = 0

    def generator(self) -> np.random.Generator:
        """Start a generator for a task that draws as it goes, such as a Markov chain."""
        key = (*self.key, self.start) if self.start else self.key
        sequence = np.random.SeedSequence(self.seed, spawn_key=key)
        return np.random.Generator(np.random.SFC64(sequence))

    def part(self, block: slice) -> "Chunk":
        """Return some of the samples."""
        return self._replace(size=block.stop - block.start, start=self.start + block.start)

    def pages(self, dimension: int) -> Iterator[tuple[np.random.Generator, int, slice]]:
        """Yield the generator and size of each page, and this chunk's samples among its own."""
        return ((page.generator(), page.size, own) for page, own in self._pages(dimension))

    def _pages(self, dimension: int) -> Iterator[tuple["Chunk", slice]]:
        size = int(np.clip(_floor_power(_PAGE_NUMBERS // max(dimension, 1)), *_PAGE_SAMPLES))
        end = self.start + self.size
        for first in range(self.start // size * size, end, size):
            own = slice(max(self.start - first, 0), min(end - first, size))
            yield self._replace(size=size, start=first), own

    def normals(self, dimension: int) -> Floats:
        """Return standard normal points (dimension, size)."""
        pages = list(self._pages(dimension))
        # Small chunks come back to the same page.
        small = len(pages) == 1 and dimension * pages[0][0].size <= _PAGE_NUMBERS
        draw = _recent_page if small else _page
        return np.hstack([draw(page, dimension)[:, own] for page, own in pages])


def _page(page: Chunk, dimension: int) -> Floats:
    return page.generator().standard_normal((dimension, page.size))


_recent_page = functools.lru_cache(2)(_page)


@dataclass(frozen=True)
class Workload:
    """The nominal cost of a problem's samples, and the pieces that suit it."""

    seconds: float
    block: int
    batch: int
    # The part of `seconds` for which the model charges what it really does.
    metered: float = 0.0
    # The samples up to which a larger call is cheaper for each, if that is more than `batch`.
    full_batch: int = 0

    @classmethod
    def of(cls, problem: Problem, tallying: bool = False) -> "Workload":
        """Add the cost of drawing and counting to that of the model."""
        seconds = problem.cost + 1e-8 * problem.dimension + 2e-9 * problem.rows + 1e-8
        fitting = _BLOCK_NUMBERS // max(problem.dimension, problem.rows, 1)
        block = int(np.clip(_floor_power(fitting), _FIRST_CHUNK, _LARGEST_BLOCK))
        batch, full = max(problem.batch, problem.tally_batch * tallying), problem.full_batch
        return cls(seconds, max(block, batch, full), batch, problem.metered, full)

    def plus(self, seconds: float, metered: float = 0.0) -> "Workload":
        """Add to the cost of a sample, of which some may be metered."""
        return replace(self, seconds=self.seconds + seconds, metered=self.metered + metered)

    def taken(self, samples: int, meter: Meter) -> float:
        """Return the nominal seconds of the samples that have run since a meter began."""
        return samples * (self.seconds - self.metered) + meter.seconds * bool(self.metered)

    def affords(self, seconds: float) -> int:
        """Return the number of samples that take about this long."""
        return max(1, int(seconds / self.seconds))

    @property
    def budget_seconds(self) -> float:
        """What a method may spend if the case does not say."""
        return max(USUAL_SECONDS, *(min(most, n * self.seconds) for most, n in _SLOW_BUDGETS))

    @property
    def budget(self) -> int:
        """The same in whole evaluations."""
        return max(1, round(self.budget_seconds / self.seconds))

    @property
    def chunk(self) -> int:
        """The size of a full chunk."""
        return max(64, self.batch, _floor_power(self.affords(_CHUNK_SECONDS)))

    def blocks(self, size: int) -> Iterator[slice]:
        """Cut samples into blocks for one call of the model."""
        return (slice(at, min(at + self.block, size)) for at in range(0, size, self.block))


class Stream:
    """Hands out successive chunks. They double from `first` to `chunk`, to trace convergence.

    A model with a `full_batch` gets equal chunks of up to that size instead.
    """

    def __init__(
        self, seed: int, key: tuple[int, ...], chunk: int, first: int = 0, full_batch: int = 0
    ) -> None:
        self._seed, self._key, self._chunk = seed, key, chunk
        self._first, self._full_batch = max(first, _FIRST_CHUNK), full_batch
        self._drawn = 0

    def take(self, samples: int) -> list[Chunk]:
        """Return new chunks that hold exactly this many samples."""
        chunks = []
        while samples > 0:
            size = min(samples, self._chunk, max(self._first, self._drawn))
            if self._full_batch > self._chunk:
                size = math.ceil(samples / math.ceil(samples / self._full_batch))
            chunks.append(Chunk(self._seed, self._key, size, self._drawn))
            self._drawn += size
            samples -= size
        return chunks


def add_by_name(total: Arrays, part: Arrays) -> None:
    """Add arrays to a running total, in which a missing name is zero."""
    for name, values in part.items():
        total[name] = total[name] + values if name in total else np.asarray(values)


def _floor_power(number: int) -> int:
    """Return the greatest power of two up to a number, and at least 1."""
    return 1 << (max(number, 1).bit_length() - 1)
