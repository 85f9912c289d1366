"""The README's figures are those of the stored results."""

from pathlib import Path

import pytest

from fmm_book import verdicts


@pytest.mark.parametrize("verdict", [verdicts.thesis, verdicts.default_method])
def test_the_readme_repeats_a_headline_as_it_is_computed(verdict):
    readme = (Path(__file__).parents[2] / "README.md").read_text("utf-8")
    assert verdict() in " ".join(readme.split())
