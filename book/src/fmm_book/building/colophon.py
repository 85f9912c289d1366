"""The last page: what a build was made from."""

import platform
from importlib.metadata import version
from typing import Any

import pandas as pd

from fmm import __version__
from fmm_book.markdown import Markup, escape, pipe_table

PACKAGES = (
    *("numpy", "scipy", "pandas", "xarray", "statsmodels", "nutpie", "arviz"),
    *("matplotlib", "papermill", "jupyter-book"),
)


def versions() -> dict[str, str]:
    """The versions of Python, fmm and the packages that shape a result."""
    ours = {"Python": platform.python_version(), "fmm": __version__}
    return ours | {package: version(package) for package in PACKAGES}


def colophon(manifest: dict[str, Any]) -> str:
    """The page, from a build's manifest."""
    chapters = pd.DataFrame(
        {
            "Chapter": [Markup(f"{{doc}}`{name}`") for name in manifest["chapters"]],
            "Seed": pd.array([run["seed"] for run in manifest["chapters"].values()], "Int64"),
            "Seconds": [run["seconds"] for run in manifest["chapters"].values()],
        }
    )
    software = pd.DataFrame(manifest["versions"].items(), columns=["Software", "Version"])
    inputs = pd.DataFrame(
        [(name, Markup(f"`{digest}`")) for name, digest in manifest["inputs"].items()],
        columns=["File", "SHA-256"],
    )
    changed = ", ".join(f"{name} = {value}" for name, value in manifest["parameters"].items())
    return f"""(colophon)=
# Colophon

This is the **{manifest["edition"]} edition** for {escape(manifest["name"])}, with \
{f"the parameters {escape(changed)}" if changed else "the default parameters"}.

## Chapters

Each time is that of the chapter's last run, with others running beside it. A chapter is not run
again while its code, the library, its data and its parameters stay the same. A dash marks a
chapter that takes no seed.

{pipe_table(chapters, 1)}

## Software

{pipe_table(software)}

## Inputs

The files that this build could draw on. Each chapter says at its top which series it used.

{pipe_table(inputs)}
"""
