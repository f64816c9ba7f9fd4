"""One measurement, saved as people and programs save it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from programs import answer, call, output, refusal, rho_of

DEGREES = [(0, 0), (90, 0), (90, 90), (45, 22.5), (60, 135), (120, 250), (30, 300), (75, 40)]
COUNTS = np.random.default_rng(1).multinomial(2000, [0.6, 0.25, 0.1, 0.05], len(DEGREES))
HALVES = ["3/2", "1/2", "-1/2", "-3/2"]


def long_form(header="theta,phi,m,count", row="{theta},{phi},{m},{count}"):
    lines = [header]
    for k, ((theta, phi), counts) in enumerate(zip(DEGREES, COUNTS)):
        for level, count in enumerate(counts):
            cells = {"theta": np.radians(theta), "phi": np.radians(phi), "t": theta, "p": phi, "k": k, "level": level}
            lines.append(row.format(**cells, m=1.5 - level, half=HALVES[level], count=count, share=count / 2000))
    return "\n".join(lines) + "\n"


def wide_form(header, scale=1):
    return (
        header
        + "\n"
        + "".join(",".join(map(str, [*axis, *counts * scale])) + "\n" for axis, counts in zip(DEGREES, COUNTS))
    )


CLEAN = long_form()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled Windows line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.strip(),
    "upper case": CLEAN.upper(),
    "Excel's separator line": "sep=;\n" + EUROPEAN,
    "tabs and decimal commas": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": "\n".join('"' + line.replace(";", '","') + '"' for line in EUROPEAN.splitlines()),
    "Windows code page": (
        "Messung für Probe 3\n" + long_form("theta [°];phi [°];m;count", "{t};{p};{half};{count}")
    ).encode("cp1252"),
    "Greek code page": long_form("θ,φ,m,count").encode("cp1253"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-le"),
    "big-endian UTF-16": ("\ufeff" + CLEAN.replace("-", "−")).encode("utf-16-be"),
    "signed fractions": long_form(row="{theta},{phi},+{half},{count}").replace("+-", "-"),
    "a row of units": long_form("Theta\tPhi\tm\tCounts\ndeg\tdeg\t\t", "{t}\t{p}\t{m}\t{count}"),
    "aligned columns": long_form("  theta   phi   m   count", "{theta:22.15f}{phi:22.15f}{m:6}{count:8}"),
    "R": long_form('"","theta","phi","m","count"', '"{k}",{theta},{phi},{m},{count}'),
    "comments and gaps": "# run 12\n\n" + CLEAN.replace("\n", "\n,,,\n# ok\n"),
    "two files joined": CLEAN + CLEAN,
    "thousands separators": long_form("theta;phi;m;count", "{theta};{phi};{m};{count:,}"),
    "per cent": long_form("theta,phi,m,probability", "{theta},{phi},{m},{share:.2%}"),
    "wide counts": wide_form("theta (deg),phi (deg),m=+3/2,m=+1/2,m=-1/2,m=-3/2"),
    "wide probabilities": wide_form("theta_deg,phi_deg,m=1.5,m=0.5,m=-0.5,m=-1.5", 1 / 2000),
    "wide populations": wide_form("θ/°,φ/°,m = 3/2,m = 1/2,m = −1/2,m = −3/2", 0.37),
}


def saved(folder, content, name="data.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


@pytest.fixture(scope="module")
def expected(client):
    return client.reconstruct(np.radians(DEGREES), COUNTS).rho


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_state(form, tmp_path, expected):
    assert_allclose(rho_of("reconstruct", saved(tmp_path, FORMS[form])), expected, atol=1e-10)


def test_rounded_angles_and_probabilities_pass(tmp_path, expected):
    content = long_form("theta,phi,m,probability", "{theta:.4f},{phi:.4f},{m},{share:.3f}")
    assert_allclose(rho_of("reconstruct", saved(tmp_path, content)), expected, atol=2e-2)


@pytest.mark.parametrize(
    "content, flags",
    [
        (long_form(row="{t},{p},{m},{count}"), ["--degrees"]),
        (long_form(row="{theta},{phi},{level},{count}"), ["--levels", "descending", "--spin", "3/2"]),
    ],
)
def test_an_ambiguous_file_names_the_line_and_the_flag_that_settles_it(content, flags, tmp_path, expected):
    message = refusal("reconstruct", saved(tmp_path, content))
    assert flags[0] in message and "line " in message
    assert_allclose(rho_of("reconstruct", "-", *flags, input=content), expected, atol=1e-10)


@pytest.mark.parametrize(
    "content",
    [
        "0.9,0.25\n0.1,0.75\n",
        "Readout of 3 May\r\n0,9;0,25\r\n0,1;0,75\r\n",
        "0,9\t0,25\n0,1\t0,75",
        "0,9 0,25\n0,1 0,75",
        "# calibration\n9.0e-01 2.5e-01\n1.0e-01 7.5e-01\n".encode("utf-16"),
        "[[0.9  0.25]\n [0.1  0.75]]",
        ",0,1\n0,0.9,0.25\n1,0.1,0.75\n",
        "0,1\n0.9,0.25\n0.1,0.75\n",
        "90%,25%,\n10%,75%,\n",
        "read,m=-1/2,m=+1/2\nm=-1/2,0.75,0.1\nm=+1/2,0.25,0.9\n",
    ],
)
def test_every_form_of_a_readout_matrix_is_undone(content, tmp_path):
    data = saved(tmp_path, "nx,ny,nz,m=1/2,m=-1/2\n1,0,0,575,425\n0,1,0,575,425\n0,0,1,900,100\n")
    assert_allclose(
        rho_of("reconstruct", data, "--readout", saved(tmp_path, content, "r.csv")), np.diag([1, 0]), atol=1e-12
    )


def test_a_faulty_readout_file_is_refused_with_its_place(tmp_path):
    data = saved(tmp_path, CLEAN)
    assert "line 2" in refusal("reconstruct", data, "--readout", saved(tmp_path, "0.9,0.2\n0.1,oops\n", "r.csv"))
    assert "wrong size" in refusal("reconstruct", data, "--readout", saved(tmp_path, "0.9,0.2\n0.1,0.8\n", "r.csv"))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", '"#NAME?"', "#WERT!", "#####"])
def test_a_spreadsheet_error_in_the_first_column_is_no_comment(cell, tmp_path):
    for row in (1, 7):
        lines = CLEAN.splitlines()
        lines[row] = cell + lines[row][lines[row].index(",") :]
        path = saved(tmp_path, "\n".join(lines))
        assert f"line {row + 1}" in refusal("reconstruct", path)
        assert f"line {row + 1}" in refusal("map", "wigner", "--spin", 1, "--state", "cat", "--axes", path)
    readout = saved(tmp_path, f"1,0,0,0\n{cell},1,0,0\n0,0,1,0\n0,0,0,1\n", "r.csv")
    message = refusal("reconstruct", saved(tmp_path, CLEAN), "--readout", readout)
    assert "line 2" in message and "not a number" in message


def test_a_state_table_is_read_by_the_names_of_its_columns(tmp_path):
    state = saved(
        tmp_path,
        "State\rIm;note;Re;M_row;m column\r0;a;0,5;1/2;1/2\r-0,5;b;0;1/2;-1/2\r0,5;c;0;-1/2;1/2\r0;d;0,5;-1/2;-1/2\r",
        "state.csv",
    )
    printed = output("map", "tomogram", "--state", state, "--axes", "fibonacci:3")
    assert_allclose(rho_of("reconstruct", "-", input=printed), [[0.5, -0.5j], [0.5j, 0.5]], atol=1e-12)


@pytest.mark.parametrize("kind", ["tomogram", "husimi", "wigner"])
def test_what_is_printed_reads_back(kind, tmp_path):
    state = tmp_path / "state.npy"
    output("reconstruct", saved(tmp_path, CLEAN), "-o", state)
    axes = saved(tmp_path, output("axes", "gauss", "--spin", "3/2"), "axes.csv")
    printed = output("map", kind, "--state", state, "--axes", axes)
    assert_allclose(rho_of("reconstruct", "-", input=printed), np.load(state), atol=1e-10)


def test_optimal_axes_complete_a_measurement(tmp_path):
    first = saved(tmp_path, "\n".join(CLEAN.splitlines()[:13]))
    assert answer("reconstruct", first)["determined_parameters"] < 16
    done = call("axes", "optimal:4", "--spin", "3/2", "--after", first)
    assert "16 of 16" in done.stderr and len(done.stdout.splitlines()) == 5
