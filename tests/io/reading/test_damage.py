"""Damaged files that fuzzing found: each gives a result or a message, and never a traceback."""

import pytest

from fmm.errors import InputError
from fmm.io.reading import read

FINDINGS = {
    "only an open age group": b",Pop ; Male ; 5+\nUnit,Persons\n2020-01-01,11,12\n",
}


@pytest.mark.parametrize("name", FINDINGS)
def test_a_finding_is_refused_with_the_name_of_the_file(write, name):
    with pytest.raises(InputError, match=r"table\.csv"):
        read(write(FINDINGS[name]))
