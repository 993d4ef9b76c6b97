import csv
import io
import random
import re

import pytest

from chainpact.io.spreadsheets import csv_bytes, guard, unguard


def texts(seed):
    rng = random.Random(seed)
    return ["".join(rng.choices("a1=+-@;,|:\t\n\r '\"", k=rng.randint(1, 7))) for _ in range(2000)]


@pytest.mark.parametrize("separator", ",;\t|:")
def test_no_text_begins_a_formula_wherever_a_spreadsheet_splits(separator):
    for text in ["a;=1+1;", "a\t=1+1\t", 'a;"=1+1";', "a,b\n=1+1", *texts(1)]:
        written = csv_bytes(["a", text], [[text, "b"]]).decode()
        cells = [cell for row in csv.reader(io.StringIO(written, ""), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if re.match(r" *[=+\-@]", cell)], text


def test_guarded_text_reads_back_and_ordinary_text_is_not_touched():
    assert [text for text in texts(2) if unguard(guard(text)) != text] == []
    ordinary = ["Line - 2", "A + B", "a;b", "O'Neill", "mon-fri", "normal(4, 1)", "me@example.org"]
    assert [guard(text) for text in ordinary] == ordinary
