"""Running trials on any executor, keeping what is finished, and surviving what fails."""

import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, as_completed
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fmm._cache import entry_name, read_arrays, write_arrays
from fmm._processes import cores, one_thread, process_pool
from fmm._reporting import capture_warnings
from fmm.errors import FmmError, InputError
from fmm.evaluation.backtest.trials import Rows, Trial

# Warnings are caught and threads limited for a whole process, so one worker's threads take turns.
_ONE_AT_A_TIME = threading.Lock()


class Result(NamedTuple):
    """A trial's rows and its repairs, or else why it failed."""

    rows: Rows
    repairs: tuple[str, ...] = ()
    error: str = ""


def results(
    trials: Sequence[Trial], executor: Executor | None, workers: int | None, keep: Path | None
) -> Generator[tuple[Trial, Result], None, None]:
    """Each trial with its result, as they finish. Those kept from an earlier run come first."""
    paths = {trial: keep / entry_name(trial.key()) for trial in trials if keep}
    waiting = []
    for trial in trials:
        if keep and (rows := read_arrays(paths[trial])):
            yield trial, Result(rows, tuple(rows.pop("repairs").tolist()))
        else:
            waiting.append(trial)
    with ExitStack() as stack:
        workers = min(workers or cores(), len(waiting))
        if executor is None and workers > 1:
            executor = stack.enter_context(process_pool(workers))
        for trial, result in _finished(waiting, executor, stack):
            if keep and not result.error:
                write_arrays(paths[trial], result.rows | {"repairs": np.array(result.repairs, str)})
            yield trial, result


def attempt(trial: Trial) -> Result:
    """Run one trial. Whatever goes wrong in it is its result, and stops no other."""
    with _ONE_AT_A_TIME, one_thread(), capture_warnings() as caught:
        try:
            rows = trial.run()
        except Exception as error:
            return _failure(error)
    return Result(rows, tuple(dict.fromkeys(str(warning.message) for warning in caught)))


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at ``address``, whose workers must have fmm installed."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask. Install it with `pip install distributed`."
        ) from error
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        place = address.rpartition("@")[2]
        raise InputError(
            f"No Dask scheduler answers at {place} (such as tcp://host:8786)."
        ) from error
    with client:
        yield client.get_executor(pure=False)


def _finished(
    trials: Sequence[Trial], executor: Executor | None, stack: ExitStack
) -> Iterator[tuple[Trial, Result]]:
    if executor is None:
        yield from ((trial, attempt(trial)) for trial in trials)
        return
    futures: dict[Future[Result], Trial] = {}
    # An interrupted run must not wait for the trials that have not begun.
    stack.callback(lambda: [future.cancel() for future in futures])
    for trial in trials:
        futures[executor.submit(attempt, trial)] = trial
    for future in as_completed(futures):
        error = future.exception()
        if error and not isinstance(error, Exception):
            raise error
        yield futures[future], _failure(error) if error else future.result()


def _failure(error: BaseException) -> Result:
    return Result({}, error=str(error) if isinstance(error, FmmError) else repr(error))
