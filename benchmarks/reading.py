"""Reading one country from a table in the layout of the UN's, of 10 MB and of 100 MB."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pycountry

from benchmarks.harness import Comparison

HEADER = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,"
    "VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
)
# A process of its own, so that the peak of memory is the reader's. ru_maxrss would start from
# the parent's size on Linux, where the kernel's own high-water mark does not.
READER = """
import json, pathlib, re, resource, sys, time
from fmm.io.reading import read
start = time.process_time()
(table,) = read(sys.argv[1], country="FIN")
seconds = time.process_time() - start
status = pathlib.Path("/proc/self/status")
if status.exists():
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
else:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak / 1e6, table.frame.query("sex == 'total'")["value"].sum()]))
"""


def write(path: Path, megabytes: int) -> int:
    """Write invented populations, Finland's last, and return the sum of Finland's."""
    rng = np.random.default_rng(0)
    others = [country for country in pycountry.countries if country.alpha_3 != "FIN"]
    ages = [f"{age},{age},1" for age in range(100)] + ["100+,100,-1"]
    with path.open("w", encoding="utf-8") as stream:
        stream.write(HEADER)
        while True:
            last = stream.tell() >= megabytes * 10**6
            place = pycountry.countries.get(alpha_3="FIN") if last else others.pop()
            lead = f"1,{place.numeric},,{place.alpha_3},{place.alpha_2},{place.numeric},4,"
            lead += f'Country/Area,900,"{place.name}",2,Medium'
            persons = rng.integers(0, 90_000, (74, len(ages), 2))
            stream.writelines(
                f"{lead},{year},{year}.5,{age},{m / 1000},{f / 1000},{(m + f) / 1000}\n"
                for year, rows in enumerate(persons.tolist(), 1950)
                for age, (m, f) in zip(ages, rows, strict=True)
            )
            if last:
                return int(persons.sum())


def measure(megabytes: int) -> tuple[float, float, bool]:
    """Seconds of processor time, peak megabytes, and whether the total was the one written."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "WPP2024_PopulationBySingleAgeSex_Medium_1950-2023.csv")
        written = write(path, megabytes)
        output = subprocess.check_output([sys.executable, "-c", READER, path])
    seconds, peak, total = json.loads(output)
    return seconds, peak, total == written


def run() -> list[Comparison]:
    """The memory for 100 MB against its budget, and the time against that for 10 MB."""
    small, _, small_right = measure(10)
    large, peak, right = measure(100)
    right &= small_right
    work = "Read one country from a UN table of 100 MB"
    answers = f"The total read {'equals' if right else 'differs from'} the total written."
    return [
        Comparison(
            work=f"{work}: peak memory",
            beside="budget",
            ours=peak,
            theirs=1000,
            ratio=peak / 1000,
            target="< 1,000 MB",
            met=right and peak < 1000,
            answers=answers,
            unit="MB",
            section="budgets",
        ),
        Comparison(
            work=work,
            beside="a table of 10 MB",
            ours=large,
            theirs=small,
            ratio=large / small,
            target="≤ 12 × the time",
            met=right and large <= 12 * small,
            answers=answers,
            section="scaling",
        ),
    ]
