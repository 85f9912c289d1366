"""Run the benchmarks, and write the figures that the book's performance page shows.

``python -m benchmarks [NAME]...`` runs all, or only those named. It needs the peers that the page
lists, FMM_DATA set to the publishers' files, and an otherwise idle machine.
"""

import json
import os
import pkgutil
import platform
import sys
from dataclasses import asdict
from datetime import date
from importlib import import_module
from pathlib import Path

from fmm._files import atomic_write

HERE = Path(__file__).parent
RESULTS = HERE.parent / "book" / "reference" / "benchmarks.json"


def main(chosen: list[str]) -> None:
    modules = (module.name for module in pkgutil.iter_modules([str(HERE)]) if not module.ispkg)
    names = [name for name in modules if name not in ("__main__", "harness")]
    if unknown := set(chosen) - set(names):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from {', '.join(names)}.")
    for name in chosen or names:
        rows = import_module(f"benchmarks.{name}").run()
        for row in rows:
            print(
                f"{name}: {row.work}: {row.ratio:.3g}, {row.target}: "
                f"{'met' if row.met else 'MISSED'}"
            )
        earlier = json.loads(RESULTS.read_text("utf-8"))["benchmarks"] if RESULTS.exists() else {}
        report = {
            "format_version": 1,
            "generated_by": "make bench",
            "date": date.today().isoformat(),
            "machine": f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}",
            "python": platform.python_version(),
            "benchmarks": earlier | {name: [asdict(row) for row in rows]},
        }
        with atomic_write(RESULTS) as draft:
            text = json.dumps(
                report, indent=1, ensure_ascii=False, default=lambda value: value.item()
            )
            draft.write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    for library in ("OMP", "OPENBLAS"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    main(sys.argv[1:])
