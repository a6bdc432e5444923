"""Many analyses at a time: each plate once, on worker processes where there are enough to repay starting them."""

import math
import multiprocessing
import os
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from itertools import repeat
from types import ModuleType
from typing import Self

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.mechanics.plate.model import Plate
from phical.mechanics.plate.path import load_paths
from phical.processes import cores, follow_parent

_MOST_WORKERS = 8
_LOT = 50  # plates solved together; the same for any number of workers, and so is the rounding
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def _strengths(plates: list[Plate], terms: int) -> list[float]:
    return [path.strength for path in load_paths(plates, terms)]


@contextmanager
def _spawning() -> Iterator[None]:
    """Make new workers take one thread each, and hide the user's script, which they would otherwise run again."""
    main, threads = sys.modules["__main__"], {name: os.environ.get(name) for name in _THREADS}
    sys.modules["__main__"] = ModuleType("__main__")
    os.environ.update(dict.fromkeys(_THREADS, "1"))
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        for name, value in threads.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value


class Solver:
    """Finds ultimate strengths, and remembers them. Use it in a `with` block, whose end stops the workers.

    `workers` is one per core, up to eight, unless it is given. With 1, all runs in this process.
    """

    def __init__(self, workers: int | None = None) -> None:
        self._workers = workers or min(cores(), _MOST_WORKERS)
        self._pool: ProcessPoolExecutor | None = None
        self._known: dict[tuple[Plate, int], float] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def strengths(self, plates: Iterable[Plate], terms: int = 3) -> FloatArray:
        """Return each plate's σ_u/f_y."""
        jobs = [(plate, terms) for plate in plates]
        new = [plate for plate, _ in dict.fromkeys(jobs) if (plate, terms) not in self._known]
        count = math.ceil(len(new) / _LOT)
        lots = [new[i::count] for i in range(count)]
        try:
            for lot, found in zip(lots, self._run(lots, terms), strict=True):
                self._known.update(zip(zip(lot, repeat(terms)), found, strict=True))
        except (BrokenExecutor, OSError) as error:
            raise AnalysisError(
                msg(
                    "The plate analysis lost a worker process, or could not start one ({error}). Set workers = 1.",
                    error=error,
                )
            ) from None
        return np.array([self._known[job] for job in jobs])

    def _run(self, lots: list[list[Plate]], terms: int) -> Iterator[list[float]]:
        if self._workers == 1 or len(lots) < 2:
            return map(_strengths, lots, repeat(terms))
        if self._pool is None:
            self._pool = ProcessPoolExecutor(
                self._workers, multiprocessing.get_context("spawn"), follow_parent
            )
        with _spawning():
            return self._pool.map(_strengths, lots, repeat(terms))
