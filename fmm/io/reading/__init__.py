"""From the files that publishers offer to tidy tables, by one path for all formats.

========================  ==========================================================
``sources``               find, unpack and decode, within limits
``grids``, ``header``,    delimited text and workbooks: find the header, stream the
``layout``                body, and make a cube of labelled values
``structured``            JSON-stat and PC-Axis, which are cubes already
``dimensions``            recognise age, time, sex, country and quantity
``origin``                what the publisher, the titles and the file's name add
``quantities``            the measure and its unit, and rates from a life table
``series``, ``axes``      a table for each series, with its ages and years settled
``extras``, ``totals``    use or check every total
========================  ==========================================================
"""

from fmm.io.reading.options import advice_for_settings
from fmm.io.reading.reader import companions, read
from fmm.io.reading.sources import find
from fmm.io.reading.table import NotATableError, Table, tidy

__all__ = ["NotATableError", "Table", "advice_for_settings", "companions", "find", "read", "tidy"]
