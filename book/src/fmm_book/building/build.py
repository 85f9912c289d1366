"""One call from notebooks to a finished book."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fmm._files import atomic_folder, checksum, downloads, resource
from fmm._processes import cores
from fmm._reporting import Report, silent
from fmm.data.country import load
from fmm.data.folders import Data, data_paths
from fmm.errors import FmmError, InputError
from fmm_book import fingerprint
from fmm_book.building import chapters as notebooks
from fmm_book.building import output
from fmm_book.building.colophon import colophon, versions
from fmm_book.building.execution import QUICK_START, Job, execute
from fmm_book.building.repository import checked, with_true_paths
from fmm_book.building.staging import stage_chapter, stage_pages

FORMAT_VERSION = 1

#: Jupyter Book's sphinx-thebe declares its constants twice, which is an error.
_REPEATED_SCRIPT = re.compile(rb"(<script>const THEBE_JS_URL[^<]*</script>)(.*?)\1", re.DOTALL)
#: Sphinx leaves the API's dashes to smart quotes, which are off for dashes so that flags keep both.
_PARAMETER_DASH = re.compile(rb"((?:</em>|</a>|</strong>)\)?) -- ")


def build_book(
    country: str = "FIN",
    data: Data = None,
    *,
    chapters: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    out: Path | None = None,
    workers: int | None = None,
    progress: Report = silent,
    sources: Path | None = None,
    repository: str | None = None,
) -> Path:
    """Run the chapters for a country and build the book. Returns the path of its front page.

    ``out`` gets ``html/``, the executed ``notebooks/`` and ``manifest.json``, all at once or not at
    all, and the user's other files there stay.
    ``sources`` is the folder that holds ``book/``, ``notebooks/`` and the settings.
    With the address of a ``repository``, each page has buttons to its source and to Binder.
    """
    sources = sources or resource()
    repository = checked(repository) if repository else None
    chosen = notebooks.choose(sources, chapters)
    given = notebooks.checked_parameters(chosen, parameters or {})
    paths = data_paths(data)
    place = load(country, data)
    out = Path(out or Path("_build", re.sub(r"[^\w-]+", "_", place.code).strip("_") or "book"))
    output.require_free(out)
    inputs = fingerprint.inputs(paths)
    values = {"country": place.code} | given
    jobs = [_job(chapter, values, paths, inputs, sources) for chapter in chosen]
    pages = fingerprint.checksums([sources / name for name in ("book", "_config.yml", "_toc.yml")])
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "key": fingerprint.digest(
            [job.key for job in jobs], pages, place.code, inputs, bool(chapters), repository
        ),
        "country": place.code,
        "name": place.name,
        "edition": "reference" if inputs else "open",
        "parameters": {name: _shown(value) for name, value in given.items()},
        "repository": repository,
        "versions": versions(),
        "inputs": inputs | fingerprint.checksums([resource("data", "embedded")]),
    }
    if output.is_current(out, manifest["key"]):
        progress(1, 1, "nothing has changed")
        return output.front_page(out)
    with atomic_folder(out) as draft:
        execute(jobs, workers or min(cores(), 8), progress)
        manifest["chapters"] = {job.chapter.name: _record(job) for job in jobs}
        _assemble(jobs, manifest, sources, draft, partial=bool(chapters))
        output.finish(draft, out, manifest)
        progress(len(jobs) + 1, len(jobs) + 1, "pages")
    return output.front_page(out)


def _job(
    chapter: notebooks.Chapter,
    given: Mapping[str, Any],
    paths: list[Path],
    inputs: dict[str, str],
    sources: Path,
) -> Job:
    parameters = {name: value for name, value in given.items() if name in chapter.defaults}
    text = chapter.path.read_text("utf-8")
    # Any chapter may read the book's own files, and the files that its parameters name.
    read = [Path(value) for value in parameters.values() if _is_file(value)]
    read += [sources / "book" / name for name in ("reference", "equations", "_static")]
    # The order of the files counts, since the first takes precedence.
    paths, data = (paths, list(inputs.items())) if "data" in chapter.defaults else ([], [])
    key = fingerprint.digest(
        text, parameters, data, fingerprint.checksums(read), fingerprint.library(), versions()
    )
    return Job(chapter, parameters, data_environment(paths), key)


def data_environment(paths: list[Path]) -> dict[str, str]:
    """The settings under which ``data=None`` stands for exactly these paths."""
    # Links are not resolved, because the reader takes hints from the names of files and folders.
    own = [os.path.abspath(path) for path in paths if path != downloads()]  # noqa: PTH100
    for path in own:
        if os.pathsep in path:
            raise InputError(f"{path}: the book cannot use a path that contains {os.pathsep!r}.")
    fetched = str(downloads()) if downloads() in paths else os.devnull
    return {"FMM_DATA": os.pathsep.join(own), "FMM_DOWNLOADS": fetched}


def _is_file(value: object) -> bool:
    return isinstance(value, str) and os.path.isfile(value)  # noqa: PTH113 (it never raises)


def _shown(value: Any) -> Any:
    """A parameter as the book may show it: a file by its name and checksum, not by its folder."""
    return f"{Path(value).name} ({checksum(Path(value))[:12]})" if _is_file(value) else value


def _record(job: Job) -> dict[str, Any]:
    run = json.loads(job.result.read_text("utf-8"))["metadata"]["fmm"]
    seed = {**job.chapter.defaults, **job.parameters}.get("seed")
    return {"seed": seed} | {key: run[key] for key in ("seconds", "stopped") if key in run}


def _assemble(
    jobs: list[Job], manifest: dict[str, Any], sources: Path, draft: Path, partial: bool
) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch, "book")
        whole = not (partial or output.stopped_chapters(manifest))
        only = [job.chapter.name for job in jobs] if partial else []
        stage_pages(sources, stage, only, whole, manifest["repository"])
        (stage / "colophon.md").write_text(colophon(manifest), "utf-8")
        (draft / "notebooks").mkdir()
        for job in jobs:
            name = f"{job.chapter.name}.ipynb"
            shutil.copyfile(job.result, draft / "notebooks" / name)
            stage_chapter(job.result, stage / name)
        _jupyter_book(stage, strict_links=whole)
        shutil.move(stage / "_build" / "html", draft / "html")
    for page in (draft / "html").rglob("*.html"):
        once = _REPEATED_SCRIPT.sub(rb"\1\2", with_true_paths(page.read_bytes()), 1)
        page.write_bytes(_PARAMETER_DASH.sub(rb"\1 &ndash; ", once))
    # The download button gives the notebook that runs, not the one that was dressed for the page.
    shutil.copytree(draft / "notebooks", draft / "html" / "_sources", dirs_exist_ok=True)


def _jupyter_book(stage: Path, strict_links: bool) -> None:
    """Build the pages, with warnings as errors."""
    start = f"{QUICK_START}; from jupyter_book.cli.main import main; main()"
    program = [sys.executable, "-P", "-c", start]
    flags = ["-W", "--keep-going", "--all", "-q", *["-n"] * strict_links]
    run = subprocess.run([*program, "build", stage, *flags], capture_output=True, text=True)
    if run.returncode:
        log = re.sub(r"\x1b\[[\d;]*m", "", run.stderr).replace(f"{stage}{os.sep}", "")
        faults = [line for line in log.splitlines() if re.search("WARNING|ERROR|CRITICAL", line)]
        raise FmmError("\n".join(["The pages did not build:", *(faults or log.splitlines())[-40:]]))
