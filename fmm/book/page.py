"""`fmm_book.page` under its released name, so that users' own chapters keep working."""

from fmm_book.page import Markup, escape, figure, listing, named, note, origin, say, sources, table

__all__ = [
    "Markup",
    "escape",
    "figure",
    "listing",
    "named",
    "note",
    "origin",
    "say",
    "sources",
    "table",
]
