"""Downloads from the publishers. Nothing else in fmm touches the network."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from fmm._files import downloads
from fmm._reporting import Report, silent
from fmm.errors import InputError
from fmm.io.countries import is_known, iso3, resolve, unknown
from fmm.io.fetching.bulk import SwissMonthly, UnitedNations
from fmm.io.fetching.client import FetchError, LoginError, UnreachableError
from fmm.io.fetching.databases import HumanFertilityDatabase, HumanMortalityDatabase
from fmm.io.fetching.offices import Eurostat, StatisticsFinland
from fmm.io.fetching.publisher import NotOfferedError, Publisher, is_intact, store
from fmm.io.reading import read

__all__ = ["PUBLISHERS", "Outcome", "fetch"]

_KINDS: tuple[type[Publisher], ...] = (
    Eurostat,
    StatisticsFinland,
    HumanMortalityDatabase,
    HumanFertilityDatabase,
    SwissMonthly,
    UnitedNations,
)
PUBLISHERS = {kind.key: kind for kind in _KINDS}


class Outcome(NamedTuple):
    """What became of one file, or of all of a publisher's. ``detail`` is its path, or a reason."""

    source: str
    status: Literal["fetched", "cached", "skipped", "failed", "unreachable"]
    detail: str


def fetch(
    country: str,
    sources: Sequence[str] = (),
    *,
    refresh: bool = False,
    report: Report = silent,
) -> list[Outcome]:
    """Download a country's tables to the folder that ``fmm.load`` searches.

    One publisher's failure does not stop the others, unless the first two cannot be reached.

    Parameters
    ----------
    country : str
    sources : sequence of str
        Keys of ``PUBLISHERS``. By default, all that cover the country.
    refresh : bool
        Whether to download again the files that are already here and intact.
    report : callable
        Is told how many publishers are done, of how many, and what is going on.
    """
    if not is_known(country):
        raise unknown(country)
    code = iso3(country)
    kinds = _chosen(code, sources)
    outcomes: list[Outcome] = []
    for done, kind in enumerate(kinds):
        if kind.lacks():
            outcomes.append(Outcome(kind.key, "failed" if sources else "skipped", kind.lacks()))
            continue
        outcomes += _from(kind, code, refresh, partial(report, done, len(kinds)))
        tried = [one.status for one in outcomes if one.status not in ("skipped", "cached")]
        if tried == ["unreachable"] * 2:
            why = "there seems to be no network"
            return outcomes + [Outcome(rest.key, "skipped", why) for rest in kinds[done + 1 :]]
    report(len(kinds), len(kinds), "done")
    return outcomes


def _chosen(code: str, sources: Sequence[str]) -> list[type[Publisher]]:
    for source in sources:
        if source not in PUBLISHERS:
            raise InputError(f"The source must be one of {', '.join(PUBLISHERS)}, not {source!r}.")
        if not PUBLISHERS[source].covers(code):
            raise InputError(f"The source {source} has nothing for {resolve(code).name}.")
    return [k for k in _KINDS if k.covers(code) and (not sources or k.key in sources)]


def _from(
    kind: type[Publisher], code: str, refresh: bool, say: Callable[[str], None]
) -> Iterator[Outcome]:
    name = ""
    publisher = kind(code, downloads(), refresh, lambda news: say(f"{kind.key} {name}: {news}"))
    with publisher.client.http:
        for name in publisher.names():
            path = publisher.folder / name
            if not refresh and is_intact(path):
                yield Outcome(kind.key, "cached", str(path))
                continue
            say(f"{kind.key} {name}")
            try:
                store(path, partial(_get, publisher, name))
                yield Outcome(kind.key, "fetched", str(path))
            except NotOfferedError as reason:
                yield Outcome(kind.key, "skipped", f"{name}: {reason}")
            except UnreachableError as error:
                yield Outcome(kind.key, "unreachable", str(error))
                return
            except FetchError as error:
                yield Outcome(kind.key, "failed", f"{name}: {error}")
                if isinstance(error, LoginError):
                    return


def _get(publisher: Publisher, name: str, draft: Path) -> None:
    """Get a file, and refuse one that would trip up every later command."""
    try:
        publisher.get(name, draft)
        readable = not publisher.tables or read(draft, country=publisher.code)
    except InputError as error:
        cause = str(error).replace(str(draft), name).rstrip(".")
        raise FetchError(f"it arrived, but cannot be read ({cause})") from None
    if not readable:
        raise FetchError("it arrived, but holds nothing for this country")
