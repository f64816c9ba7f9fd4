"""What the names of columns, units, axes and levels mean.

Arrays must work without the programs, so this repeats what their reader knows. tests/python/test_one_meaning.py puts
one table of cases through both.
"""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np

_ROLES = {
    "theta": "theta θ ϑ polar polarangle",
    "phi": "phi varphi φ ϕ azimuth azimuthangle azimuthalangle",
    "nx": "nx",
    "ny": "ny",
    "nz": "nz",
    "pulse_area": "pulsearea",
    "pulse_phase": "pulsephase",
    "axis": "axis axes basis bases",
    "weight": "weight weights",
    "shots": "shots nshots numshots repetitions",
}
_ROLE_OF = {name: role for role, names in _ROLES.items() for name in names.split()}
_UNITS = {
    math.pi / 180: "deg degs degree degrees °",
    1.0: "rad rads radian radians",
    1e-3: "mrad",
    math.pi: "pi pirad radpi piradians xpi ×pi unitsofpi multiplesofpi piunits",
    2 * math.pi: "2pi turn turns",
}
_RADIANS_IN = {name: size for size, names in _UNITS.items() for name in names.split()}
_LEVEL_NAMES = re.compile(r"(m[szjfi]?|(outcome|label|level|sublevel|projection|state|bitstring|bit)s?)($|[ _(\[/])")
ANGLES = ("theta", "phi", "pulse_area", "pulse_phase")


def _plain(words: Any) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else str(words)
    return text.strip().lower().replace("−", "-").replace("–", "-").replace("π", "pi").replace("½", "1/2")


def radians_in(unit: Any) -> float | None:
    """None if it is no unit of angle."""
    name = re.sub(r"""[ _()\[\]{}/"'.*]""", "", _plain(unit))
    return _RADIANS_IN.get(name, _RADIANS_IN.get(name.removeprefix("in")))


def role_and_unit(name: Any) -> tuple[str | None, str]:
    """("theta", "(deg)") for "Theta (deg)"; the role is None for a name that means nothing here."""
    words = _plain(name)
    for cut in range(len(words), 0, -1):
        role, rest = _ROLE_OF.get(re.sub(r"""[ _\-."'$\\{}*]""", "", words[:cut])), words[cut:].strip()
        if role and (not rest or rest[0] in "([/" or radians_in(rest)):
            return role, rest
    return None, ""


def named_axis(label: Any) -> tuple[float, float] | None:
    """The angles of "X", "-y", "Jz" or "ZZZ"."""
    found = re.fullmatch(r"(-?)(?:sigma|σ|[jsfi])?([xyz])\2*(-?)", re.sub(r"[ _+']", "", _plain(label)))
    if not found:
        return None
    turned = math.pi if found[1] or found[3] else 0
    return (turned, 0) if found[2] == "z" else (math.pi / 2, turned + (math.pi / 2 if found[2] == "y" else 0))


def number_of_label(label: Any) -> float | None:
    """From 1, "-1/2", "m=+1", "N_-1", "F=1, mF=-1", "up" or ("count", 0)."""
    if isinstance(label, tuple):
        return number_of_label(label[-1])
    if isinstance(label, (int, float, Fraction, np.integer, np.floating)):
        return float(label)
    words = _plain(label)
    if named := re.search(r"\bm_?[fjis]? ?=([^,;=]*)(?:[,;]|$)", words):
        words = named[1]
    found = re.findall(r"[-+]?\d+(?:[.,]\d+|/2)?", words)
    if len(found) == 1 and not re.fullmatch(r"0[01]+", words):
        return float(Fraction(found[0].replace(",", ".")))
    spelled = {"up": 0.5, "↑": 0.5, "down": -0.5, "dn": -0.5, "↓": -0.5}
    return None if found else next((spelled[word] for word in re.split(r"[ _|>⟩()]", words) if word in spelled), None)


def bits_of(label: Any) -> str | None:
    """The zeros and ones of a text such as "011"."""
    return _plain(label) if isinstance(label, (str, bytes)) and re.fullmatch("[01]+", _plain(label)) else None


def is_name_of_levels(name: Any) -> bool:
    return _LEVEL_NAMES.match(_plain(name)) is not None


def side_in_readout(words: Any) -> int:
    """1 for the levels that were prepared, which are our columns; -1 for those that were read; or 0."""
    prepared = re.search("prep|true|actual|input|ideal|initial", _plain(words))
    return bool(prepared) - bool(re.search("read|meas|detect|observ|output|assign", _plain(words)))


def side_of_matrix(name: Any, of_readout: bool) -> int:
    """1 if a dimension of this name runs over our columns, -1 if over our rows, or 0."""
    of_rows, of_columns = (
        re.search("^(index|ket)$|row", _plain(name)),
        re.search("^(bra|cols?)$|column|_col", _plain(name)),
    )
    return (bool(of_columns) - bool(of_rows)) or (side_in_readout(name) if of_readout else 0)
