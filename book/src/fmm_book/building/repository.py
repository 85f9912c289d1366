"""Buttons that lead from a page to its source in the repository, and launch it on Binder."""

import re
from typing import Any

from fmm.errors import InputError

#: The pages of the book come from these files. Both GitHub and Binder read HEAD as the main branch.
_SOURCE = re.compile(rb"(/blob/HEAD/)([\w/-]+)\.(ipynb|md)")
_LAUNCH = re.compile(rb"(/HEAD\?urlpath=(?:lab/)?tree/)([\w-]+)\.ipynb")


def checked(address: str) -> str:
    """The address of a public repository. The error does not repeat it: it may hold a token."""
    address = address.rstrip("/").removesuffix(".git")
    if not re.fullmatch(r"https://(github|gitlab)\.com/[\w.-]+/[\w.-]+", address):
        raise InputError("--repository takes an address such as https://github.com/OWNER/NAME.")
    return address


def add_buttons(config: dict[str, Any], address: str) -> None:
    """Switch the theme's buttons on, in Jupyter Book's settings."""
    config["repository"] = {"url": address, "branch": "HEAD"}
    config["html"]["use_repository_button"] = True
    config["sphinx"]["config"]["html_theme_options"]["use_source_button"] = True
    config["launch_buttons"] |= {
        "binderhub_url": "https://mybinder.org",
        "notebook_interface": "jupyterlab",
    }


def with_true_paths(page: bytes) -> bytes:
    """A page whose buttons name the repository's files, not the copies that were built."""

    def source(found: re.Match[bytes]) -> bytes:
        start, name, suffix = found.groups()
        if name == b"colophon":
            return start + b"book/src/fmm_book/building/colophon.py"
        return start + (b"notebooks/%s.py" if suffix == b"ipynb" else b"book/%s.md") % name

    # JupyterLab opens a .py file as text unless it is told the viewer.
    return _LAUNCH.sub(rb"\1notebooks/\2.py%3Ffactory%3DNotebook", _SOURCE.sub(source, page))
