"""A refusal quotes the header, and proposes a column only on evidence from its name or its values."""

import pytest
from programs import refusal

HINTS = {
    "Euler angles": ("alpha,beta,gamma,m,count\n0.1,0.2,0,1/2,5\n0.1,0.2,0,-1/2,7\n", "theta=COLUMN,phi=COLUMN"),
    "wave plates": ("hwp,qwp,count\n0,0,980\n45,0,20\n", "theta=COLUMN,phi=COLUMN,m=COLUMN"),
    "shots are no counts": ("axis,p1,shots\nX,0.1,1000\nY,0.5,1000\n", "m=COLUMN"),
    "errors are no counts": ("axis,mean,error\nX,0.8,0.02\nY,0.02,0.03\n", "m=COLUMN"),
    "no header": ("0.1,0.2,1/2,5\n0.1,0.2,-1/2,7\n", "theta=COLUMN,phi=COLUMN,m=3,count=COLUMN"),
    "names, in another order": (
        "hits,s,RotPhi,tilt (deg)\n5,1/2,0,0\n7,-1/2,0,0\n",
        "theta=4,phi=RotPhi,m=s,count=hits",
    ),
    "two alike": ("theta_a,theta_b,az,m\n0,1,0,1/2\n", "theta=COLUMN,phi=az,count=COLUMN"),
    "values": ("setting,word,fraction\nX,01,0.3\nY,10,0.7\n", "axis=setting,bitstring=word,probability=fraction"),
    "a signal needs no m": ("tilt,az,parity\n0,1,0.3\n", "theta=tilt,phi=az"),
    "pulses": ("drive_phase,area,m\n0,1,1/2\n", "pulse_area=area,pulse_phase=drive_phase"),
}


@pytest.mark.parametrize("case", HINTS)
def test_a_hint_pairs_columns_only_on_evidence(case):
    assert refusal("read", "-", input=HINTS[case][0]).split()[-2:] == ["--columns", HINTS[case][1]]


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("recipe,m,count\n", 1),
        ("Run 7, second try\n\nrecipe,m,count\n,,per shot\n", 3),
        ("Monday,,\nrecipe,m,count\n", 2),
        ("# a, b, c\n# recipe,m,count\n", 2),
    ],
)
def test_a_refusal_quotes_the_header_and_no_other_line(head, line):
    message = refusal("read", "-", input=head + "first,1/2,5\nfirst,-1/2,7\nlast,1/2,9\nlast,-1/2,3\n")
    assert f"line {line}:" in message and "'recipe', 'm', 'count'" in message


def test_a_lost_column_of_values_is_not_guessed_by_its_place():
    rows = "".join(f"{k // 2},0,{0.5 - k % 2},{k * 7 % 5},{k * 3 % 7}\n" for k in range(8))
    assert "count=COLUMN" in refusal("read", "-", input="theta,phi,m,a,b\n" + rows)
    assert "count=4" in refusal("read", "-", input="theta,phi,m,a,error\n" + rows)
