"""`fmm_book.page` under its released name, so that users' own chapters keep working."""

# ruff: noqa: F401
from fmm_book.page import Markup, escape, figure, listing, named, note, origin, say, sources, table
