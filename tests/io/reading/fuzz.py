"""Fuzz a parser with atheris, starting from the tests' own samples.

    pip install atheris
    python tests/io/reading/fuzz.py csv|px|json [libFuzzer's flags, such as -max_total_time=300]

Anything but a result or an ``InputError`` is a fault. Each finding goes into ``test_damage.py``.
"""

import json
import sys
import tempfile
import textwrap
import warnings
from contextlib import suppress
from pathlib import Path


def samples(kind):
    from test_layouts import LAYOUTS
    from test_structured import PX, dataset

    if kind == "csv":
        return [textwrap.dedent(text).lstrip() for text in LAYOUTS.values()]
    if kind == "px":
        return [PX, 'CODEPAGE="utf-8";\nUNITS[sv]="a" "b";\nTIMEVAL("year")=TLIST(A1);\n' + PX]
    sparse = dataset(value={"0": 9, "3": 10}, status={"0": "b"}, role={"time": ["year"]})
    collection = {"class": "collection", "link": {"item": [dataset(status=["e"])]}}
    return [json.dumps(one) for one in (dataset(), sparse, collection, [dataset()])]


def main(kind, *flags):
    import atheris

    with atheris.instrument_imports(include=["fmm.io"]):
        from fmm.errors import InputError
        from fmm.io.reading import read

    def try_reading(content):
        file.write_bytes(content)
        with suppress(InputError):
            for table in read(file):
                table.frame.to_csv()

    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as folder:
        file, corpus = Path(folder, f"table.{kind}"), Path(folder, "corpus")
        corpus.mkdir()
        for number, text in enumerate(samples(kind)):
            (corpus / str(number)).write_text(text, encoding="utf-8")
        atheris.Setup([sys.argv[0], str(corpus), "-timeout=10", *flags], try_reading)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
