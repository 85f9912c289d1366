"""``manifest.json``, which says how the files beside it were made."""

import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fmm import __version__

#: The layout of a command's output.
FORMAT = 1
_version = cache(version)


def write_manifest(
    folder: Path,
    options: Mapping[str, Any],
    inputs: Mapping[str, Any],
    *,
    libraries: Sequence[str] = (),
    **facts: Any,
) -> None:
    """Write it after the other files, which it lists. ``inputs`` holds checksums by file name."""
    versions = {"fmm": __version__, "python": platform.python_version()}
    versions |= {
        name: _version(name) for name in ("numpy", "scipy", "pandas", "xarray", *libraries)
    }
    manifest = {"format": FORMAT, "options": options, **facts, "versions": versions}
    manifest |= {"inputs": inputs, "files": sorted(path.name for path in folder.iterdir())}
    text = json.dumps(manifest, indent=2, ensure_ascii=False)
    (folder / "manifest.json").write_text(text + "\n", encoding="utf-8")
