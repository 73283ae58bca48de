"""Sharing a study's jobs among the cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

Result = TypeVar("Result")


def run_all(
    function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], workers: int | None = None
) -> list[Result]:
    """The result for each tuple of arguments, in order."""
    with ProcessPoolExecutor(workers, initializer=threadpool_limits, initargs=(1,)) as pool:
        results = pool.map(function, *zip(*jobs, strict=True))
        return list(tqdm(results, total=len(jobs), mininterval=5))
