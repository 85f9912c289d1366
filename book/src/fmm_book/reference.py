"""Writing the studies' results to ``book/reference``, and checking that they are not stale."""

import io
import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from fmm._files import atomic_folder, checksum
from fmm._processes import one_thread
from fmm._reporting import Report
from fmm.errors import InputError, RepairWarning
from fmm_book import fingerprint, studies
from fmm_book.page import as_png


def write(name: str, data: list[Path], root: Path) -> None:
    """Compute a study and store its results under ``root``."""
    data = data if studies.needs_files(name) else []
    if (root / name).exists() and studies.manifest_of(root / name) is None:
        raise InputError(f"{root / name} is no stored study, and would be replaced. Move it away.")
    # Threads change the rounding of linear algebra, and with it the draws of NUTS.
    with one_thread(), warnings.catch_warnings(action="ignore", category=RepairWarning):
        results = studies.compute(name, data)
    with atomic_folder(root) as draft:
        (folder := draft / name).mkdir()
        text_columns = {}
        for key, item in results.items.items():
            if isinstance(item, pd.DataFrame):
                item.to_csv(
                    folder / f"{key}.csv", index=False, float_format="%.8g", lineterminator="\n"
                )
                text = item.select_dtypes(exclude=["number", "bool"]).columns
                text_columns[f"{key}.csv"] = list(text)
            else:
                picture = Image.open(io.BytesIO(as_png(item))).convert("RGB")
                # Median cut keeps the colours of large areas, so a pale band keeps its hue.
                small = picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
                small.save(folder / f"{key}.png", optimize=True)
        manifest = {
            "format_version": studies.FORMAT_VERSION,
            "generated_by": f"fmm reference --study {name}",
            "library": _code(name),
            "inputs": fingerprint.inputs(data),
            "files": _files(folder),
            "text_columns": text_columns,
        }
        (folder / "manifest.json").write_text(json.dumps(manifest, indent=1) + "\n", "utf-8")


def stale(name: str, data: list[Path], root: Path, recompute: bool = False) -> list[str]:
    """The files of a study that no longer hold.

    Results that this very code made from these very inputs hold as they are. Otherwise, or with
    ``recompute``, the study runs again, and its tables must agree to three significant digits.
    """
    data = data if studies.needs_files(name) else []
    if (manifest := studies.manifest_of(root / name)) is None:
        return ["manifest.json"]
    if edited := dict(manifest["files"].items() ^ _files(root / name).items()):
        return sorted(edited)
    same_inputs = not data or manifest["inputs"] == fingerprint.inputs(data)
    if manifest["library"] == _code(name) and same_inputs and not recompute:
        return []
    with tempfile.TemporaryDirectory() as scratch:
        write(name, data, Path(scratch))
        old, new = studies.stored(name, root).items, studies.stored(name, Path(scratch)).items
        return sorted(
            key for key in old.keys() | new.keys() if not _agree(old.get(key), new.get(key))
        )


def _code(name: str) -> str:
    return fingerprint.library(studies.module_of(name))


def _files(folder: Path) -> dict[str, str]:
    files = sorted(file for file in folder.glob("[!.]*") if file.name != "manifest.json")
    return {file.name: checksum(file) for file in files if file.is_file()}


def _agree(old: object, new: object) -> bool:
    if isinstance(old, Path) and isinstance(new, Path):
        before, after = (np.asarray(Image.open(file).convert("L"), float) for file in (old, new))
        return before.shape == after.shape and bool((np.abs(before - after) > 32).mean() < 1e-3)
    try:
        pd.testing.assert_frame_equal(old, new, check_dtype=False, rtol=1e-3, atol=1e-9)
    except AssertionError:
        return False
    return True


def run_studies(
    chosen: list[str] | None,
    data: list[Path],
    folder: Path,
    check: bool,
    recompute: bool,
    report: Report,
) -> list[str]:
    """Store the ``chosen`` studies, or all. With ``check``, only list their stale files."""
    names, faults = [studies.RENAMED.get(name, name) for name in chosen or studies.names()], []
    for done, name in enumerate(names):
        report(done, len(names), name)
        if check:
            faults += [f"{name}: {file}" for file in stale(name, data, folder, recompute)]
        else:
            write(name, data, folder)
    report(len(names), len(names), "done")
    return faults
