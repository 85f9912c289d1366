import pytest

from fmm.data.embedded import embedded_countries
from fmm.io.countries import is_known, resolve, same_country, suggestions


@pytest.mark.parametrize(
    ("label", "code"),
    [
        ("fin", "FIN"),
        (" Finland ", "FIN"),
        ("EL", "GRC"),
        ("UK", "GBR"),
        ("NA", "NAM"),
        ("The United States of America", "USA"),
        ("Bolivia (Plurinational State of)", "BOL"),
        ("Cote d'Ivoire", "CIV"),
        ("Türkiye", "TUR"),
        ("Congo", "COG"),
        ("England & Wales", "GBRTENW"),
    ],
)
def test_spellings(label, code):
    assert resolve(label).code == code


def test_each_embedded_country_is_found_by_its_own_name():
    assert [
        resolve(resolve(code).name).code for code in embedded_countries()
    ] == embedded_countries()


def test_a_part_is_not_the_whole():
    assert same_country("DEUTNP", "Germany")
    assert not same_country("DEUTW", "Germany")


@pytest.mark.parametrize("label", ["<b>{x}", "=1+1", "Uusimaa", "---"])
def test_an_own_label_stays(label):
    assert resolve(label) == (label, label)
    assert not is_known(label)


def test_suggestions():
    assert [place.code for place in suggestions("Sweeden")] == ["SWE"]
    assert {"KOR", "PRK"} <= {place.code for place in suggestions("Korea")}
    assert suggestions("Uusima", ["Uusimaa"])[0].code == "Uusimaa"
