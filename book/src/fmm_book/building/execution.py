"""Running chapters with papermill: side by side, and only where something has changed."""

import json
import logging
import os
import re
import sys
import tempfile
import time
from collections.abc import Mapping
from concurrent.futures import as_completed
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from fmm._files import atomic_write, cache
from fmm._processes import process_pool
from fmm._reporting import Report
from fmm.errors import ConvergenceError, FmmError, MissingDataError
from fmm_book.building.chapters import Chapter
from fmm_book.building.incomplete import end_early

KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
#: What a kernel, and the process that builds the pages, run first.
QUICK_START = "from fmm._tuning import tune; tune()"


class ChapterError(FmmError):
    """A chapter that failed. The message names it and its cell."""


@dataclass(frozen=True)
class Job:
    """A chapter with its parameters and environment. ``key`` digests all that shapes its result."""

    chapter: Chapter
    parameters: Mapping[str, Any]
    environment: Mapping[str, str]
    key: str

    @property
    def result(self) -> Path:
        """Where the executed notebook is kept."""
        return cache("chapters") / f"{self.chapter.name}-{self.key[:20]}.ipynb"


def execute(jobs: list[Job], workers: int, report: Report) -> None:
    """Run the jobs that have no result yet. Results survive another chapter's failure."""
    waiting = [job for job in jobs if not job.result.is_file()]
    done = len(jobs) - len(waiting)
    report(done, len(jobs) + 1, f"{done} unchanged, {len(waiting)} to run")
    if waiting:  # on a new machine this lists the fonts and says so, which would fail a chapter
        import_module("matplotlib.font_manager")
    # The slow chapters start first, so that the workers finish together.
    waiting.sort(key=lambda job: not re.search("bayes|BMM", job.chapter.path.read_text("utf-8")))
    with process_pool(workers) as pool:
        futures = {pool.submit(_run, job): job for job in waiting}
        try:
            for count, future in enumerate(as_completed(futures), done + 1):
                label = f"{futures[future].chapter.name} ({future.result():.0f} s)"
                report(count, len(jobs) + 1, label)
        finally:
            pool.shutdown(cancel_futures=True)


def _run(job: Job) -> float:
    """In a worker process: execute one notebook and keep it. Returns the seconds it took."""
    import papermill
    from nbclient.exceptions import DeadKernelError

    logging.disable(logging.WARNING)
    notebook = job.chapter.notebook()
    notebook.metadata = {"kernelspec": KERNEL}
    stopped = None
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        _prepare_kernel(scratch, job.environment)
        nbformat.write(notebook, path := scratch / "chapter.ipynb")
        try:
            papermill.execute_notebook(
                path,
                path,
                dict(job.parameters),
                progress_bar=False,
                request_save_on_cell_execute=False,
                shutdown_kernel="immediate",
            )
        except papermill.PapermillExecutionError as error:
            if error.ename not in _error_names(MissingDataError) | _error_names(ConvergenceError):
                ours = error.ename in _error_names(FmmError)
                cause = error.evalue if ours else f"{error.ename}: {error.evalue}"
                raise _failure(job, error.exec_count, error.source, cause) from None
            stopped = error.evalue
        except DeadKernelError:
            raise ChapterError(f"The chapter {job.chapter.name} lost its kernel.") from None
        executed = nbformat.read(path, as_version=4)
    if stopped is not None:
        end_early(executed, stopped)
    _refuse_stray_output(job, executed)
    seconds = time.perf_counter() - started
    executed.metadata.pop("papermill", None)  # it holds local paths
    executed.metadata["fmm"] = {"seconds": round(seconds, 1), "parameters": dict(job.parameters)}
    executed.metadata["fmm"] |= {} if stopped is None else {"stopped": stopped}
    with atomic_write(job.result) as draft:
        nbformat.write(executed, draft)
    return seconds


def _prepare_kernel(scratch: Path, settings: Mapping[str, str]) -> None:
    """Make ``python3`` mean this very interpreter, with these settings in its environment."""
    spec = scratch / "kernels" / KERNEL["name"] / "kernel.json"
    spec.parent.mkdir(parents=True)
    start = "from ipykernel.kernelapp import launch_new_instance; launch_new_instance()"
    launch = ["-P", "-c", f"{QUICK_START}; {start}", "-f", "{connection_file}"]
    quiet = ["--HistoryManager.enabled=False", "--log-level=CRITICAL"]
    threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    settings = {**threads, "MPLBACKEND": "module://matplotlib_inline.backend_inline", **settings}
    # The kernel's own settings are templates, in which $ must be doubled.
    environment = {name: value.replace("$", "$$") for name, value in settings.items()}
    argv = [sys.executable, *launch, *quiet]
    spec.write_text(json.dumps({**KERNEL, "argv": argv, "env": environment}))
    os.environ["JUPYTER_PATH"] = str(scratch)


def _refuse_stray_output(job: Job, notebook: NotebookNode) -> None:
    """A warning, a progress bar or a raw repr is a fault of the chapter."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            raw = output.output_type == "execute_result" and output.data.keys() == {"text/plain"}
            if raw or output.get("name") == "stderr":
                text = output.data["text/plain"] if raw else output.text
                raise _failure(
                    job, cell.execution_count, cell.source, f"Stray output: {text[:600]}"
                )


def _failure(job: Job, number: int, source: str, cause: str) -> ChapterError:
    first = source.strip().splitlines()[0][:70]
    return ChapterError(
        f"The chapter {job.chapter.name} failed in cell {number} ({first}):\n{cause}"
    )


def _error_names(base: type) -> set[str]:
    return {base.__name__}.union(*map(_error_names, base.__subclasses__()))
