"""The Human Mortality and Fertility Databases, which want a free account."""

import os
import re
from html.parser import HTMLParser
from pathlib import Path

import httpx

from fmm.io.countries import NATIONAL
from fmm.io.fetching.client import FetchError, LoginError
from fmm.io.fetching.publisher import NotOfferedError, Publisher, is_web_page, whole_text

_TOKEN = "__RequestVerificationToken"


class _Inputs(HTMLParser):
    """The named fields of a page's forms."""

    def __init__(self, page: Path) -> None:
        super().__init__()
        self.fields: dict[str | None, str | None] = {}
        self.feed(page.read_text("utf-8", "replace"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "input":
            self.fields.setdefault(dict(attrs).get("name"), dict(attrs).get("value"))


class _Database(Publisher):
    _logged_in = False

    @classmethod
    def _account(cls) -> tuple[str, str]:
        return f"{cls.key.upper()}_USER", f"{cls.key.upper()}_PASSWORD"

    @classmethod
    def lacks(cls) -> str:
        if all(os.environ.get(variable) for variable in cls._account()):
            return ""
        return f"it needs a free account; set {' and '.join(cls._account())}"

    @property
    def own_code(self) -> str:
        return {whole: code for code, whole in NATIONAL.items()}.get(self.code, self.code)

    def _save(self, path: str, target: Path, table: bool = True) -> None:
        self._log_in(target)
        try:
            self.client.save(path, target, self._table if table else None)
        except FetchError as error:
            if error.status == 404:
                raise NotOfferedError("it has no such file for this country") from None
            raise

    def _log_in(self, scratch: Path) -> None:
        if self._logged_in:
            return
        secure = httpx.URL(self.client.base).scheme == "https"
        if not secure and self.client.host not in ("localhost", "127.0.0.1", "::1"):
            raise LoginError(f"{self.variable()} is not an https address, so no password is sent")
        self.client.save("Account/Login", scratch)
        if not (token := _Inputs(scratch).fields.get(_TOKEN)):
            raise LoginError("the login page is not laid out as expected")
        user, password = (os.environ[variable] for variable in self._account())
        form = {"Email": user, "Password": password, _TOKEN: token}
        self.client.save("Account/Login", scratch, self._accepted, data=form)
        self._logged_in = True

    def _accepted(self, page: Path, status: int) -> None:
        """A refusal comes as the login page again, under status 200."""
        if status == 401 or (is_web_page(page) and "Password" in _Inputs(page).fields):
            raise LoginError(f"the login failed; check {' and '.join(self._account())}")

    def _table(self, path: Path, status: int) -> None:
        self._accepted(path, status)
        whole_text(path, status)


class HumanMortalityDatabase(_Database):
    key = "hmd"
    address = "https://www.mortality.org"

    def names(self) -> list[str]:
        items = ("Deaths_1x1", "Exposures_1x1", "Population", "Births")
        return [f"{self.own_code}.{item}.txt" for item in items]

    def get(self, name: str, target: Path) -> None:
        self._save(f"File/GetDocument/hmd.v6/{self.own_code}/STATS/{name.split('.', 1)[1]}", target)


class HumanFertilityDatabase(_Database):
    key = "hfd"
    address = "https://www.humanfertility.org"
    _release = ""

    def names(self) -> list[str]:
        return [f"{self.own_code}{item}.txt" for item in ("birthsRR", "exposRR")]

    def get(self, name: str, target: Path) -> None:
        code = self.own_code
        if not self._release:
            # The files lie under the date of the latest release, which the country's page links to.
            self._save(f"Country/Country?cntr={code}", target, table=False)
            page = target.read_text("utf-8", "replace").replace("%5C", "/").replace("\\", "/")
            if not (dates := re.findall(rf"Files/+{code}/+(\d{{8}})/", page)):
                raise NotOfferedError("it has no files for this country")
            self._release = max(dates)
        self._save(f"File/GetDocument/Files/{code}/{self._release}/{name}", target)
