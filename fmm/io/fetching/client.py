"""HTTP with time-outs, retries and a rate limit."""

import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

import httpx

import fmm
from fmm.errors import FmmError

TIMEOUT = httpx.Timeout(60, connect=5)
#: The seconds to wait before each further try, unless the server names its own.
BACK_OFF = (1, 2, 4, 8)
LONGEST_WAIT = 120
CALLS_A_MINUTE = 40
LARGEST = 1 << 30
_REPORT_EVERY = 10 << 20


class FetchError(FmmError):
    """A download that failed. ``status`` is the server's, where it gave one."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class UnreachableError(FetchError):
    """No connection could be made, so trying again at once is pointless."""


class LoginError(FetchError):
    """The account was refused."""


class TransientError(FetchError):
    """A fault that may be gone on the next try, after ``wait`` seconds if that is known."""

    wait: float | None = None


#: Raises if a reply's body, in the file given, is not what its status promised.
Check = Callable[[Path, int], None]


class Client:
    """A session with one publisher, which keeps its cookies."""

    def __init__(self, base: str, say: Callable[[str], None]) -> None:
        self.base, self.say = base.rstrip("/"), say
        self.http = httpx.Client(timeout=TIMEOUT, headers={"User-Agent": f"fmm/{fmm.__version__}"})
        self._calls: deque[float] = deque(maxlen=CALLS_A_MINUTE)

    @property
    def host(self) -> str:
        return httpx.URL(self.base).host

    def save(self, path: str, target: Path, check: Check | None = None, **request: Any) -> int:
        """Write a reply's body to ``target`` and return its status, trying again if that may help.

        With ``json`` or ``data`` it is a POST, which is never passed on to where a redirect points.
        """
        for pause in (*BACK_OFF, None):
            try:
                return self._attempt(path, target, check, request)
            except TransientError as error:
                wait = pause if error.wait is None else error.wait
                if pause is None or wait is None:
                    raise FetchError(f"{error}, in {len(BACK_OFF) + 1} tries") from None
                if wait > LONGEST_WAIT:
                    raise FetchError(f"{error}, and asks for a pause of {wait:.0f} s") from None
                self.say(f"{error}; trying again in {wait:.0f} s")
                time.sleep(wait)
        raise AssertionError("The last try returns or raises.")

    def _attempt(
        self, path: str, target: Path, check: Check | None, request: dict[str, Any]
    ) -> int:
        self._keep_pace()
        method = "POST" if {"json", "data"} & request.keys() else "GET"
        try:
            with self.http.stream(
                method, f"{self.base}/{path}", follow_redirects=method == "GET", **request
            ) as reply:
                self._write(reply, target)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise UnreachableError(f"cannot reach {self.host} ({error})") from None
        except httpx.TimeoutException:
            raise TransientError(f"{self.host} did not answer in time") from None
        except (httpx.NetworkError, httpx.RemoteProtocolError, httpx.DecodingError):
            raise TransientError(f"the reply of {self.host} was cut off") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise FetchError(f"the request failed ({error})") from None
        status = reply.status_code
        answer = f"{self.host} answered {status} {reply.reason_phrase}"
        if status in (408, 429, 500, 502, 503, 504):
            busy = TransientError(answer, status)
            busy.wait = _retry_after(reply.headers.get("Retry-After", ""))
            raise busy
        if check:
            check(target, status)
        if status >= 400:
            raise FetchError(answer, status)
        return status

    def _write(self, reply: httpx.Response, target: Path) -> None:
        total = reply.headers.get("Content-Length", "")
        of = f" of {int(total) >> 20}" if total.isdigit() else ""
        size = 0
        with target.open("wb") as stream:
            for chunk in reply.iter_bytes():
                if (size + len(chunk)) // _REPORT_EVERY > size // _REPORT_EVERY:
                    self.say(f"{(size + len(chunk)) >> 20}{of} MB")
                size += stream.write(chunk)
                if size > LARGEST:
                    raise FetchError(f"the reply is larger than {LARGEST >> 20} MB")

    def _keep_pace(self) -> None:
        if len(self._calls) == CALLS_A_MINUTE:
            time.sleep(max(self._calls[0] + 60 - time.monotonic(), 0))
        self._calls.append(time.monotonic())


def _retry_after(header: str) -> float | None:
    """The seconds in a Retry-After header, which may also be a date."""
    if header.strip().isdigit():
        return float(header)
    try:
        return max((parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds(), 0)
    except (TypeError, ValueError):
        return None
