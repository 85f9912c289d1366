"""Damaged files that fuzzing found: each gives a result or a message, and never a traceback."""

import pytest

from fmm.errors import InputError
from fmm.io.reading import read

FINDINGS = {
    "a lone range of ages": b",Pop ;\xff\xff\xff\xffale ; 5+\nUnit,Perwons,Persons,Pezsons,"
    b"Persons\nSeries Typa,Original,Oy,A3,A4\n2020-0\xdb1-01,11,12,21,2]2\n",
}


@pytest.mark.parametrize("name", FINDINGS)
def test_a_finding_is_refused_with_the_name_of_the_file(write, name):
    with pytest.raises(InputError, match=r"table\.csv"):
        read(write(FINDINGS[name]))
