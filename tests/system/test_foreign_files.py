"""A file that cannot be read is named for what it is, with the way out."""

import bz2
import gzip
import lzma
import pickle
import sqlite3

import pytest
from programs import refusal

TEXT = b"axis,m,count\nZ,1/2,5\n"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (gzip.compress(TEXT, mtime=0), "zcat"),
        # A time or a length in the header may spell the start of JSON.
        *((gzip.compress(TEXT, mtime=int.from_bytes(start, "little")), "zcat") for start in (b"{", b'{"', b'[{"')),
        (pickle.dumps(bytes(119), 4), "a pickle"),
        (bz2.compress(TEXT), "bzcat"),
        (lzma.compress(TEXT), "xzcat"),
        *((pickle.dumps(TEXT, protocol), "a pickle") for protocol in range(2, 6)),
    ],
)
def test_it_is_named_as_a_measurement_and_as_a_state(content, words, tmp_path):
    (tmp_path / "a").write_bytes(content)
    assert words in refusal("read", tmp_path / "a")
    assert words in refusal("map", "wigner", "--axes", "cone", "--state", tmp_path / "a")


def test_a_database_and_a_folder_are_named(tmp_path):
    sqlite3.connect(tmp_path / "a.db").execute("CREATE TABLE shots (m)").connection.close()
    assert "SQLite" in refusal("read", tmp_path / "a.db")
    assert "it is a folder" in refusal("read", tmp_path)
