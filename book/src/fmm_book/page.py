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
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr
from IPython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from fmm.errors import RepairWarning
from fmm_book.amounts import persons, rounded
from fmm_book.markdown import Digits, Markup, escape, listing, pipe_table

if TYPE_CHECKING:
    from fmm.data.country import Country
    from fmm_book.studies import Results

__all__ = [
    "Markup",
    "escape",
    "figure",
    "listing",
    "named",
    "note",
    "origin",
    "persons",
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
    """Say which data the chapter got: a line for each surface's provenance, or for a remark."""
    lines = (item if isinstance(item, str) else item.attrs["source"] for item in surfaces)
    text = "\n".join(f"- {escape(line)}" for line in dict.fromkeys(lines))
    note(text, f"Data for {named(place)}", "seealso")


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
    body = pipe_table(frame.to_frame() if isinstance(frame, pd.Series) else frame, digits)
    caption = " ".join(caption.split())
    label = f":name: tab-{name}\n" if name else ""
    # A fence of backticks would not allow one in the caption.
    myst = f"~~~~{{table}} {caption}\n{label}\n{body}\n~~~~\n\n{footer}"
    if folded:
        myst = f"~~~~{{dropdown}} {caption}\n{label}\n{body}\n\n{footer}\n~~~~"
    _show(f"*{caption}*\n\n{body}\n\n{footer}", myst)


def figure(picture: Figure | Path, caption: str, *, alt: str, name: str) -> None:
    """Show a figure, or a stored one, labelled ``fig-NAME``."""
    png = picture.read_bytes() if isinstance(picture, Path) else as_png(picture)
    alt, caption = " ".join(alt.split()), " ".join(caption.split())
    display(
        {"image/png": base64.b64encode(png).decode(), "text/plain": alt},
        metadata={"fmm": {"image": f"{name}.png"}},
        raw=True,
    )
    options = f":name: fig-{name}\n:alt: {json.dumps(alt, ensure_ascii=False)}"
    _show(f"*{caption}*", f"````{{figure}} figures/{name}.png\n{options}\n\n{caption}\n````")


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
    """Repairs are part of the result, and show once each. Other warnings show as usual."""
    if not issubclass(category, RepairWarning):
        _usual_warning(message, category, *where, **more)
    elif (text := escape(message)) not in _repairs:
        _repairs.add(text)
        display({"text/markdown": f"> {text}"}, metadata={"fmm": {"repair": text}}, raw=True)


_repairs: set[str] = set()
_usual_warning = warnings.showwarning
if get_ipython() is not None:
    warnings.showwarning = _show_warning
