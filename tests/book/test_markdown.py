import html

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from fmm_book.markdown import Markup, escape, listing, pipe_table

PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def test_any_text_renders_as_itself():
    pieces = [*"\\`*_{}[]()<>#|$&~!@-+=:%. ", "1", "a", "&amp;", "<b>", "1.", "1)", "---"]
    rng = np.random.default_rng(0)
    for size in rng.integers(1, 7, 2000):
        if text := " ".join("".join(rng.choice(pieces, size)).split()):
            shown = html.escape(text, quote=False)
            assert PARSER.render(escape(text)) == f"<p>{shown}</p>\n"


def test_a_table_rounds_aligns_and_escapes():
    frame = pd.DataFrame(
        {"year": [2020, 12345], "error": [-0.001, np.nan], "α": [-np.inf, 1234.56]},
        pd.Index(["a|b", Markup("*c*")], name="place"),
    )
    assert pipe_table(frame, {"α": 1}).splitlines() == [
        "| Place | Year | Error | α |",
        "| :--- | ---: | ---: | ---: |",
        r"| a\|b | 2020 | 0.00 | −∞ |",
        "| *c* | 12,345 | – | 1,234.6 |",
    ]


def test_printed_numbers_go_to_the_right_like_computed_ones():
    frame = pd.DataFrame({"of": ["a", "b"], "printed": ["-0.50", None], "ages": ["0", "1–4"]})
    assert pipe_table(frame).splitlines()[1] == "| :--- | ---: | :--- |"


@pytest.mark.parametrize(("words", "text"), [("", ""), ("a", "a"), ("abc", "a, b and c")])
def test_a_listing(words, text):
    assert listing(words) == text
