"""Work shared among joblib's workers, on whichever backend is active."""

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from stancekit.model.errors import InputError

Jobs: TypeAlias = int | Literal["configured"] | None
_Result = TypeVar("_Result")


def worker_count(jobs: Jobs) -> int:
    """None is all that the backend has. `"configured"` is one, unless `joblib.parallel_config` says otherwise."""
    if jobs == "configured":
        return int(effective_n_jobs(None))
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs is {jobs}. Give 1 or more.")
    most = int(effective_n_jobs(-1))
    return min(jobs or most, most)


def side_by_side(work: Callable[..., _Result], calls: Iterable[tuple[Any, ...]], workers: int) -> Iterable[_Result]:
    """In order. Where the backend allows it, this returns at once and the results come as they are ready."""
    return_as = "generator" if get_active_backend()[0].supports_return_generator else "list"
    results: Iterable[_Result] = Parallel(workers, return_as=return_as)(delayed(work)(*each) for each in calls)
    return results
