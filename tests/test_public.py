"""The public surface is a promise, so it changes only on purpose."""

import re

import fmm
from fmm._files import resource


def test_the_manual_documents_exactly_the_public_names():
    page = resource("book", "manual", "api.md").read_text("utf-8")
    documented = re.findall(r"^\.\. auto\w+:: (\w+)", page, flags=re.MULTILINE)
    assert sorted(documented) == sorted(fmm.__all__)


def test_every_public_name_loads_and_has_a_docstring():
    assert [name for name in fmm.__all__ if not getattr(fmm, name).__doc__] == []
