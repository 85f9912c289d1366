"""Publishers of plain files: the UN, and the authors of the Swiss monthly series."""

import csv
import gzip
import zlib
from pathlib import Path
from urllib.parse import quote

from fmm.io.fetching.client import FetchError, TransientError
from fmm.io.fetching.publisher import NotOfferedError, Publisher, is_intact, is_web_page, store


class UnitedNations(Publisher):
    """Its files hold every country. They are kept out of sight, and one country is cut out."""

    key = "un"
    address = (
        "https://population.un.org/wpp/assets/Excel%20Files/1_Indicator%20(Standard)/CSV_FILES"
    )

    @classmethod
    def covers(cls, code: str) -> bool:
        return len(code) == 3

    def names(self) -> list[str]:
        counts = ("Deaths", "PopulationExposure", "Population1January")
        by_sex = [f"WPP2024_{count}BySingleAgeSex_Medium_1950-2023.csv" for count in counts]
        # The last estimate, that of 1 January 2024, opens the file of projections.
        latest = "WPP2024_Population1JanuaryBySingleAgeSex_Medium_2024-2100.csv"
        return [*by_sex, latest, "WPP2024_Fertility_by_Age1.csv"]

    def get(self, name: str, target: Path) -> None:
        whole = self.root / ".un" / f"{name}.gz"
        if self.refresh or not is_intact(whole):
            store(whole, lambda draft: self.client.save(whole.name, draft, _whole_gzip))
        self.client.say("picking out the country")
        with gzip.open(whole, "rt", encoding="utf-8-sig", errors="replace", newline="") as lines:
            header = next(csv.reader([next(lines, "")]), [])
            if not {"ISO3_code", "Variant"} <= set(header):
                raise FetchError("the table is not laid out as expected")
            code, variant = header.index("ISO3_code"), header.index("Variant")
            rows = [
                row
                for row in csv.reader(line for line in lines if self.code in line)
                if len(row) == len(header)
                and row[code] == self.code
                and row[variant] in ("Medium", "Estimates")
            ]
        if not rows:
            raise NotOfferedError("it has no rows for this country")
        with target.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows([header, *rows])


def _whole_gzip(path: Path, status: int) -> None:
    if status >= 400:
        return
    if is_web_page(path):
        raise FetchError("the reply is a web page, not data")
    try:
        with gzip.open(path) as stream:
            while stream.read(1 << 20):
                pass
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise TransientError("the reply was cut off or damaged") from None


class SwissMonthly(Publisher):
    """The series of Milivinti and Benini (2019), at a fixed commit of their repository."""

    key = "swiss-monthly"
    address = (
        "https://raw.githubusercontent.com/alice1020/Trend-Seasonal-Interactions/"
        "a7188f78a0a5f640f1054762a620015066d62a4e/Data"
    )
    tables = False

    @classmethod
    def covers(cls, code: str) -> bool:
        return code == "CHE"

    @property
    def folder(self) -> Path:
        return self.root / self.key

    def names(self) -> list[str]:
        return ["Immigration time series.csv", "All Age time series.csv"]

    def get(self, name: str, target: Path) -> None:
        self.client.save(quote(name), target, _whole_months)


def _whole_months(path: Path, status: int) -> None:
    if status >= 400:
        return
    header, *rows = list(csv.reader(path.read_text("utf-8-sig", "replace").splitlines())) or [[]]
    if not {"Year", "Month", "x"} <= set(header):
        raise FetchError("the reply is not the monthly series")
    if not rows or len(rows[-1]) < len(header):
        raise TransientError("the reply was cut off")
