"""Run the benchmarks, and write the figures that the book's performance page shows.

``python -m benchmarks [NAME]...`` runs all, or only those named, and keeps the others' stored rows.
It needs the peers that the page lists, FMM_DATA set to the publishers' files, and an otherwise idle
machine.
"""

import json
import os
import pkgutil
import platform
import sys
from dataclasses import asdict
from datetime import date
from importlib import import_module
from typing import Any

from benchmarks.harness import ROOT
from fmm._files import atomic_write

RESULTS = ROOT / "book" / "reference" / "benchmarks.json"
SHARED = ("__main__", "harness", "release")


def main(chosen: list[str]) -> None:
    modules = pkgutil.iter_modules([str(ROOT / "benchmarks")])
    names = [module.name for module in modules if module.name not in SHARED]
    if unknown := set(chosen) - set(names):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from {', '.join(names)}.")
    for name in chosen or names:
        rows = import_module(f"benchmarks.{name}").run()
        for row in rows:
            verdict = "not comparable"
            if row.ratio is not None:
                verdict = f"{row.ratio:.3g}, {row.target}: {'met' if row.met else 'MISSED'}"
            print(f"{name}: {row.work}, beside {row.beside}: {verdict}")
        store(name, [asdict(row) for row in rows])


def store(name: str, rows: list[dict[str, Any]]) -> None:
    """Replace one benchmark's rows, and note when and under what load they were measured."""
    report = json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}
    run = {
        "date": date.today().isoformat(),
        "machine": f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}",
        "python": platform.python_version(),
        "load": round(os.getloadavg()[0], 1),
    }
    report = {
        "format_version": 2,
        "generated_by": "make bench",
        "runs": report.get("runs", {}) | {name: run},
        "benchmarks": report.get("benchmarks", {}) | {name: rows},
    }
    with atomic_write(RESULTS) as draft:
        text = json.dumps(report, indent=1, ensure_ascii=False, default=lambda value: value.item())
        draft.write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    for library in ("OMP", "OPENBLAS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    main(sys.argv[1:])
