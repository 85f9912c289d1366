"""What a chapter shows: computed prose, tables and figures.

Each call displays something that reads well in JupyterLab, and carries beside it the MyST that
takes its place in the book, where figures and tables are numbered and can be linked.
"""

import base64
import io
import json
import re
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from fmm._files import write_csv
from fmm.errors import RepairWarning
from fmm_book.amounts import persons, rounded
from fmm_book.markdown import Digits, Markup, escape, listing, pipe_table

if TYPE_CHECKING:
    from fmm.data.country import Country
    from fmm_book.studies import Results

__all__ = [
    "Markup",
    "caption",
    "download",
    "escape",
    "figure",
    "listing",
    "named",
    "note",
    "origin",
    "persons",
    "raw_html",
    "rounded",
    "say",
    "sources",
    "table",
]

_WITH_ARTICLE = (
    r"^(United |Netherlands|Philippines|Bahamas|Gambia|Maldives|Comoros)|^[^,]*(Republic|Islands)"
)


def say(*paragraphs: str) -> None:
    """Show prose that was computed from the results. It is Markdown: `escape` a user's text."""
    text = "\n\n".join(textwrap.dedent(part).strip() for part in paragraphs if part)
    _show(text, text)


def note(text: str, title: str = "Note", kind: str = "note") -> None:
    """Show a remark in a box."""
    quoted = textwrap.indent(f"**{title}**\n\n{text}", "> ", lambda _: True)
    _show(quoted, f"`````{{admonition}} {title}\n:class: {kind}\n\n{text}\n`````")


def named(place: "Country") -> str:
    """A country's name as it stands inside a sentence, with its article if it takes one."""
    takes_article = re.search(_WITH_ARTICLE, place.name) and place.name != place.code
    return f"the {escape(place.name)}" if takes_article else escape(place.name)


def sources(place: "Country", *surfaces: xr.DataArray | str) -> None:
    """Say, in a box that unfolds, where each series came from. A string is a further remark."""
    lines = (item if isinstance(item, str) else item.attrs["source"] for item in surfaces)
    text = "\n".join(f"- {escape(line)}" for line in dict.fromkeys(lines))
    title = f"Data for {named(place)}"
    _show(f"**{title}**\n\n{text}", f"````{{dropdown}} {title}\n\n{text}\n````")


def origin(results: "Results") -> None:
    """Say whether the results that follow were computed just now or stored."""
    if results.stored:
        note(
            "These results were computed earlier from the publishers' files, which cannot be "
            "shipped with the book, and do not depend on the country that you chose. "
            f"`fmm reference --study {results.name}` computes them again.",
            "Stored results",
            "tip",
        )
    else:
        note("These results were computed in this run, from the publishers' files.", "Live results")


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    *,
    name: str | None = None,
    digits: Digits = 2,
    folded: bool = False,
    footer: str = "",
) -> None:
    """Show a table, labelled ``tab-NAME``. ``digits`` may differ by column; long ones can fold."""
    _show(*_table_texts(frame, caption, name, digits, folded, footer))


def _table_texts(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    name: str | None,
    digits: Digits,
    folded: bool = False,
    footer: str = "",
) -> tuple[str, str]:
    """A table as plain Markdown for JupyterLab, and as MyST for the book."""
    body = pipe_table(frame.to_frame() if isinstance(frame, pd.Series) else frame, digits)
    caption = " ".join(caption.split())
    label = f":name: tab-{name}\n" if name else ""
    # A fence of backticks would not allow one in the caption.
    myst = f"~~~~{{table}} {caption}\n{label}\n{body}\n~~~~\n\n{footer}"
    if folded:
        myst = f"~~~~{{dropdown}} {caption}\n{label}\n{body}\n\n{footer}\n~~~~"
    return f"*{caption}*\n\n{body}\n\n{footer}", myst


def figure(picture: Figure | Path, caption: str, *, alt: str, name: str) -> None:
    """Show a figure, or a stored one, labelled ``fig-NAME``."""
    png = picture.read_bytes() if isinstance(picture, Path) else as_png(picture)
    alt, caption = " ".join(alt.split()), " ".join(caption.split())
    display(
        {"image/png": base64.b64encode(png).decode(), "text/plain": alt},
        metadata={"fmm": {"image": f"{name}.png"}},
        raw=True,
    )
    _show(f"*{caption}*", _figure_text(caption, alt, name))


def _figure_text(caption: str, alt: str, name: str) -> str:
    options = f":name: fig-{name}\n:alt: {json.dumps(alt, ensure_ascii=False)}"
    return f"````{{figure}} figures/{name}.png\n{options}\n\n{caption}\n````"


def caption(
    text: str,
    *,
    name: str,
    alt: str = "",
    digits: Digits = 2,
    columns: Mapping[str, str] | None = None,
) -> None:
    """Caption the figure or table that the cell before ended with, so that its code stays plain.

    In the book the result becomes ``fig-NAME``, which needs ``alt``, or ``tab-NAME``. ``columns``
    chooses a table's columns and gives their headings, by which ``digits`` may differ.
    """
    shell, text = get_ipython(), " ".join(text.split())
    if shell is None:
        return _show(f"*{text}*", text)
    results = shell.user_ns["Out"]
    result = results[max(results)] if results else None
    if isinstance(result, pd.DataFrame | pd.Series):
        shown = result[list(columns)].rename(columns=columns) if columns else result
        facts = {"myst": _table_texts(shown, text, name, digits)[1], "caption": ""}
    elif isinstance(result, Figure) and alt:
        facts = {"myst": _figure_text(text, " ".join(alt.split()), name), "caption": f"{name}.png"}
    else:
        raise TypeError("A caption follows a cell that ends with a table, or a figure with alt=.")
    return display({"text/markdown": f"*{text}*"}, metadata={"fmm": facts}, raw=True)


def download(frame: pd.DataFrame, name: str, text: str) -> None:
    """Offer a table as the file ``NAME.csv``, behind a link with this text."""
    write_csv(frame, buffer := io.StringIO(), digits=7)
    facts = {
        "myst": f"{{download}}`{text} <downloads/{name}.csv>`",
        "download": {"name": f"{name}.csv", "text": buffer.getvalue()},
    }
    display({"text/markdown": f"*{text} (in the built book)*"}, metadata={"fmm": facts}, raw=True)


def raw_html(source: str) -> None:
    """Put HTML into the page as it is. It must hold no text of a user's."""
    display({"text/html": source}, metadata={"fmm": {"html": True}}, raw=True)


def as_png(picture: Figure) -> bytes:
    """A figure's pixels, with nothing in them that changes from run to run."""
    buffer = io.BytesIO()
    picture.savefig(buffer, format="png", dpi=130, metadata={"Software": None})
    return buffer.getvalue()


def _show(markdown: str, myst: str) -> None:
    display({"text/markdown": markdown}, metadata={"fmm": {"myst": myst}}, raw=True)


def _show_warning(
    message: Warning | str, category: type[Warning], *where: Any, **more: Any
) -> None:
    """Data corrections are part of the result, and show once each. Other warnings show as usual."""
    if not issubclass(category, RepairWarning):
        _usual_warning(message, category, *where, **more)
    elif (text := escape(message)) not in _repairs:
        _repairs.add(text)
        display({"text/markdown": f"> {text}"}, metadata={"fmm": {"repair": text}}, raw=True)


_repairs: set[str] = set()
_usual_warning = warnings.showwarning
if get_ipython() is not None:
    warnings.showwarning = _show_warning
