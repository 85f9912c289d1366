"""The folder that a book is written to, in which the user may keep files too."""

import json
import shutil
import warnings
from pathlib import Path
from typing import Any

from fmm.errors import InputError, RepairWarning

#: What a build replaces. Nothing else in the folder is touched.
FOLDERS, MANIFEST = ("html", "notebooks"), "manifest.json"


def is_current(out: Path, key: str) -> bool:
    """Whether the folder holds the whole book of this key."""
    earlier = _manifest(out)
    files = earlier.get("files", [""])
    return earlier.get("key") == key and all((out / name).is_file() for name in files)


def stopped_chapters(manifest: dict[str, Any]) -> dict[str, str]:
    """Why each chapter that the data could not carry stopped early."""
    return {name: run["stopped"] for name, run in manifest["chapters"].items() if "stopped" in run}


def front_page(out: Path) -> Path:
    """The front page of a finished book, with a warning for each chapter that stopped early."""
    for name, cause in stopped_chapters(_manifest(out)).items():
        message = f"The chapter {name} stops early, and says so on its page. {cause}"
        warnings.warn(message, RepairWarning, stacklevel=3)
    return out / "html" / "index.html"


def require_free(out: Path) -> None:
    """Refuse a folder in which the book would take the place of something else."""
    ours = bool(_manifest(out))
    for name in (*FOLDERS, MANIFEST):
        entry = out / name
        if not ours and entry.exists() and not (entry.is_dir() and not any(entry.iterdir())):
            raise _in_the_way(entry)


def finish(draft: Path, out: Path, manifest: dict[str, Any]) -> None:
    """Record the draft's files, and take along what the user added to the earlier book."""
    manifest["files"] = _files(draft)
    (draft / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n", "utf-8")
    require_free(out)
    present = _files(out)
    for name in set(present).difference(_manifest(out).get("files", present)):
        if (draft / name).exists():
            raise _in_the_way(out / name)
        (draft / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(out / name, draft / name, follow_symlinks=False)


def _manifest(out: Path) -> dict[str, Any]:
    try:
        found = json.loads((out / MANIFEST).read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    return found if isinstance(found, dict) and found.keys() >= {"key", "chapters"} else {}


def _files(root: Path) -> list[str]:
    entries = (entry for folder in FOLDERS for entry in (root / folder).rglob("*"))
    files = (entry for entry in entries if entry.is_symlink() or entry.is_file())
    return sorted(file.relative_to(root).as_posix() for file in files)


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is no part of an earlier book, and the book would replace it. "
        "Move it away, or choose another folder with --out."
    )
