"""The shots of particles, as other tools spell them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from programs import answer, output, refusal
from saved_data import doubts_in

# Lopsided, so that a swap of up and down shows.
COUNTS = {"X": {"001": 5, "111": 2}, "Y": {"010": 4, "110": 3}, "Z": {"000": 6, "100": 1}}
EXPECTED = [[0, 5, 0, 2], [0, 4, 3, 0], [6, 1, 0, 0]]
SHOTS = [(axis, bits) for axis, row in COUNTS.items() for bits, count in row.items() for _ in range(count)]


def by_axis(spell=str, **more):
    return json.dumps({axis: {spell(bits): n for bits, n in row.items()} | more for axis, row in COUNTS.items()})


def rows(header, spell):
    return header + "\n" + "".join(f"{axis},{spell(bits)}\n" for axis, bits in SHOTS)


def letters(up, down):
    return lambda bits: bits.translate(str.maketrans("01", up + down))


def counts_in(*arguments, **options):
    table = pd.read_csv(io.StringIO(output("read", *arguments, **options)), comment="#")
    counts = {}
    for theta, phi, m, count in zip(table["theta"], table["phi"], table["m"], table["count"]):
        counts.setdefault((theta, phi), [0] * 4)[round(1.5 - m)] += count
    return list(counts.values())


FORMS = {
    "lists": (by_axis(lambda bits: str(list(map(int, bits)))), ()),
    "tuples": (by_axis(lambda bits: str(tuple(map(int, bits)))), ()),
    "lists of booleans": (by_axis(lambda bits: str([bit == "1" for bit in bits])), ()),
    "lists of NumPy's integers": (by_axis(lambda bits: "[" + ", ".join(f"np.int64({bit})" for bit in bits) + "]"), ()),
    "tuples of NumPy's texts": (by_axis(lambda bits: "(" + ", ".join(f"np.str_('{bit}')" for bit in bits) + ")"), ()),
    "printed arrays": (rows("axis,bitstring", lambda bits: np.array(list(bits), float)), ()),
    "hexadecimal": (by_axis(lambda bits: hex(int(bits, 2))), ("--particles", 3)),
    "letters": (by_axis(letters("r", "g")), ("--up", "r")),
    "arrows": (rows("axis,bitstring", letters("↑", "↓")), ("--up", "↑")),
    "one is up": (rows("axis,bitstring", letters("1", "0")), ("--up", 1)),
    "lost atoms": (by_axis(**{"0x1": 2, "x11": 1}), ("--lost", "x")),
    "columns by number": (rows("axis,a,b,c", ",".join), ("--columns", "bitstring=2:4")),
    "columns by name": (rows("axis,a,b,c", ",".join), ("--columns", "bitstring=a:c")),
    "one register": (by_axis(lambda bits: "1 " + bits), ("--columns", "bitstring=register_2")),
    "all registers": (rows("axis,bitstring", lambda bits: f"{bits[0]} {bits[1:]}"), ("--particles", 3)),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_spelling_gives_the_same_counts(name):
    text, flags = FORMS[name]
    assert counts_in("-", *flags, input=text) == EXPECTED
    assert not doubts_in(answer("reconstruct", "-", *flags, input=text))


def test_an_array_has_a_side_for_the_particles(tmp_path):
    bits = np.array([list(bits) for _, bits in SHOTS], int).reshape(3, 7, 3)
    np.savez(tmp_path / "a.npz", axis=list("XYZ"), bits=bits)
    assert counts_in(tmp_path / "a.npz") == EXPECTED


def test_the_share_of_lost_shots_is_reported(tmp_path):
    text, flags = FORMS["lost atoms"]
    assert answer("reconstruct", "-", *flags, input=text)["input"]["lost_share"] == pytest.approx(0.3)
    assert "30% of the shots as lost" in output("reconstruct", "-", *flags, input=text)
    output("run", "create", "lossy", "--particles", 3, "--store", tmp_path / "runs.db")
    assert "30% of the shots as lost" in output(
        "run", "append", "lossy", "-", *flags, "--store", tmp_path / "runs.db", input=text
    )


def test_registers_read_as_one_are_a_doubt():
    assert "register_N" in doubts_in(answer("reconstruct", "-", input=FORMS["one register"][0]))


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        (FORMS["letters"][0], (), "--up"),
        (FORMS["letters"][0], ("--up", "R"), "check --up"),
        (by_axis(**{"01x": 1}), (), "--lost"),
        (by_axis(), ("--lost", 1), "means up or down"),
    ],
)
def test_an_unknown_character_is_refused_with_the_flag_that_names_it(text, flags, cause):
    assert cause in refusal("read", "-", *flags, input=text)
