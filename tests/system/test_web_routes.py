"""Each route gives what its command gives. All data are simulated."""

import base64
import io
import json
import re
import subprocess
import urllib.parse

import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from programs import Server, answer, output, rho_of, wait_until
from sweeps import JZ, figures, sweep
from web import Web, form, matrix, simulated

# A spin 1/2 with the Bloch vector (0.2, -0.4, 0.6).
ARRAYS = {
    "theta": np.array([0, np.pi / 2, np.pi / 2]),
    "phi": np.array([0, 0, np.pi / 2]),
    "counts": np.array([[80, 20], [60, 40], [30, 70]]),
}
RHO = np.array([[0.8, 0.1 + 0.2j], [0.1 - 0.2j, 0.2]])
TABLE = pd.DataFrame({"axis": list("ZXY"), "m=+1/2": [80, 60, 30], "m=-1/2": [20, 40, 70]})
CSV = TABLE.to_csv(index=False)
BY_AXIS = {axis: {"+1/2": up, "-1/2": down} for axis, up, down in TABLE.itertuples(index=False)}


@pytest.fixture(scope="module")
def web(tmp_path_factory):
    with Web("--store", tmp_path_factory.mktemp("web") / "runs.db") as running:
        yield running


def timeless(result):
    return {key: value for key, value in result.items() if key != "compute_seconds"}


def test_a_file_gives_the_json_of_its_command(web):
    data = simulated()
    given = web.post("/v1/reconstruct", data, method="mle", target="cat", max_rank=3, multipoles="true", elements=0)
    flags = ["--method", "mle", "--target", "cat", "--max-rank", 3, "--multipoles"]
    assert timeless(given.json) == timeless(answer("reconstruct", "-", *flags, input=data))
    assert "multipoles" not in web.post("/v1/reconstruct", data).json


def test_a_channel_and_a_series_give_the_json_of_their_commands(web):
    gate = web.post("/v1/simulate", spin=0.5, gate="x90", axes="fibonacci:6", shots=500, seed=1, format="csv").body
    given = web.post("/v1/process", gate, target="x90").json
    assert timeless(given) == timeless(answer("process", "-", "--target", "x90", input=gate.decode()))
    assert given["quantities"]["process_fidelity"]["value"] > 0.95
    assert_allclose(
        figures(web.post("/v1/reconstruct", sweep().to_csv(index=False), by="wait").json, "jz"), JZ, atol=1e-12
    )


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("a.npz", lambda path: np.savez_compressed(path, **ARRAYS)),
        ("a.npy", lambda path: np.save(path, TABLE.to_records(index=False, column_dtypes={"axis": "U1"}))),
        ("a.mat", lambda path: scipy.io.savemat(path, ARRAYS)),
        ("a.xlsx", lambda path: TABLE.to_excel(path, index=False)),
        ("a.h5", lambda path: as_dataset().to_netcdf(path, format="NETCDF4")),
        ("a.nc", lambda path: as_dataset().to_netcdf(path, format="NETCDF3_CLASSIC")),
        ("a.json", lambda path: path.write_text(json.dumps({key: each.tolist() for key, each in ARRAYS.items()}))),
        ("large.json", lambda path: path.write_text(json.dumps(BY_AXIS) + " " * 2**20, encoding="utf-16")),
        ("a.txt", lambda path: path.write_text(CSV, encoding="utf-16")),
    ],
)
def test_every_format_is_read_as_a_body_and_as_a_part(web, tmp_path, name, save):
    save(tmp_path / name)
    content = (tmp_path / name).read_bytes()
    for request in ([content], form(("file", name, content))):
        assert_allclose(matrix(web.post("/v1/reconstruct", *request).json["rho"]), RHO, atol=1e-12)
    if name != "a.txt":
        status, cause = web.post("/v1/reconstruct", *form(("file", name, content[:100]))).refusal
        assert status == 400 and name in cause


def as_dataset():
    sides = {"theta": ["row"], "phi": ["row"], "counts": ["row", "m"]}
    return xarray.Dataset({name: (sides[name], each) for name, each in ARRAYS.items()}, {"m": [0.5, -0.5]})


def test_a_sheet_is_chosen_by_the_query_or_by_the_name_of_the_file(web):
    book = io.BytesIO()
    with pd.ExcelWriter(book) as writer:
        TABLE.assign(**{"m=+1/2": 1}).to_excel(writer, sheet_name="old", index=False)
        TABLE.to_excel(writer, sheet_name="new one", index=False)
    by_query = web.post("/v1/reconstruct", book.getvalue(), part="new one")
    by_name = web.post("/v1/reconstruct", *form(("file", "b.xlsx::new one", book.getvalue())))
    for each in (by_query, by_name):
        assert_allclose(matrix(each.json["rho"]), RHO, atol=1e-12)


def test_a_form_takes_several_files_with_one_name_and_flags_as_words(web):
    parts = [("file", "blob", CSV), ("file", "blob", CSV), ("ignore", None, "file"), ("readout", "", "")]
    parts += [("observable", "blob", "1 0\n0 -1\n"), ("observable", None, "0 1\n1 0\n"), ("target", "cat", "1\n0\n")]
    result = web.post("/v1/reconstruct", *form(*parts)).json
    values = [result["quantities"][name]["value"] for name in ("observable_1", "observable_2", "fidelity")]
    assert result["shot_count"] == 600 and values == pytest.approx([0.6, 0.2, 0.8])


def test_a_form_may_be_written_as_dotnet_writes_it(web):
    head = "Content-Type: text/csv\r\nContent-Disposition: form-data; name=file; filename=a.csv; filename*=utf-8''a.csv"
    body, kind = f"--x y\r\n{head}\r\n\r\n{CSV}\r\n--x y--\r\n", 'multipart/form-data; boundary="x y"'
    assert_allclose(matrix(web.post("/v1/reconstruct", body, {"Content-Type": kind}).json["rho"]), RHO, atol=1e-12)


def test_a_form_that_is_cut_anywhere_gives_no_result(web):
    body, headers = form(("file", "a.csv", CSV), ("method", None, "mle"))
    assert {web.post("/v1/reconstruct", body[:end], headers).status for end in range(len(body) - 2)} == {400}


def test_the_other_formats_are_the_files_of_the_command(web, tmp_path):
    data = CSV.replace("Y,30,70\n", "")
    for ending in ("csv", "npy"):
        output("reconstruct", "-", "-o", tmp_path / f"rho.{ending}", input=data)
        given = web.post("/v1/reconstruct", data, format=ending)
        assert given.body == (tmp_path / f"rho.{ending}").read_bytes()
        assert given.headers["Spintomo-Warnings"] == answer("reconstruct", "-", input=data)["warnings"][0]["code"]
    assert b"Warning INCOMPLETE" in web.post("/v1/reconstruct", data, format="txt").body
    report = web.post("/v1/reconstruct", data, format="html")
    assert b'id="methods"' in report.body and "sandbox" in report.headers["Content-Security-Policy"]


def test_the_command_that_comes_with_a_result_gives_it_again(web, tmp_path):
    name, column = "-it's $(touch planted) `a`.csv", "tilt; \\ 'x' *"
    (tmp_path / name).write_text(simulated().replace("theta", column))
    parts = [("file", f"C:\\data\\{name}", (tmp_path / name).read_text()), ("area-error", None, "-0.01")]
    every = web.post("/v1/reconstruct", *form(*parts), columns=f"theta={column}", format="all").json
    again = subprocess.run(["bash", "-c", every["command"] + " --json"], cwd=tmp_path, capture_output=True, check=True)
    assert timeless(json.loads(again.stdout)) == timeless(json.loads(every["json"]))
    assert_array_equal(np.load(io.BytesIO(base64.b64decode(every["npy"]))), matrix(json.loads(every["json"])["rho"]))
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_reading_shows_how_a_file_is_understood(web):
    data = "theta,phi,m,count,note\n0,0,0.5,3,a\n0,0,-0.5,1,a\n0.5,0,0.5,2,a\n0.5,0,-0.5,2,a\n"
    reading = web.post("/v1/read", data, angle_unit="pi").json
    assert reading == answer("read", "-", "--angle-unit", "pi", input=data)
    assert reading["spin"] == "1/2" and reading["input"]["ignored_columns"] == ["note"]
    assert reading["first_rows"]["theta"] == [0, 0, np.pi / 2, np.pi / 2]


def test_a_run_from_its_creation_to_its_deletion(web):
    name = "a/b ?#%41+ρ"
    run = "/v1/runs/" + urllib.parse.quote(name, safe="")
    assert web.post(run, "spin=1/2", {"Content-Type": "application/x-www-form-urlencoded"}).json["name"] == name
    appended = [web.post(f"{run}/batches", CSV, batch=batch).json for batch in (1, 1, 2)]
    assert [(each["batch_id"], each["duplicate"]) for each in appended] == [("1", False), ("1", True), ("2", False)]
    assert web.post(f"{run}/batches", CSV.replace("80", "81"), batch=1).status == web.post(run, spin=1).status == 409
    assert web.post(f"{run}/retract", batch=2).json["retracted_batch_ids"] == ["2"]
    assert web.get(run).json["shot_count"] == 300 and web.get("/v1/runs").json == [web.get(run).json]

    assert_allclose(matrix(web.get(f"{run}/estimate").json["rho"]), RHO, atol=1e-12)
    with_target = web.post(f"{run}/estimate", *form(("target", "up.txt", "1\n0\n"))).json
    assert with_target["quantities"]["fidelity"]["value"] == pytest.approx(0.8)
    assert web.get(f"{run}/export").json["count"] == ARRAYS["counts"].ravel().tolist()
    assert_allclose(rho_of("reconstruct", "-", input=web.get(f"{run}/export", format="csv").body.decode()), RHO)
    plan = web.get(f"{run}/plan", target="cat", quantity="fidelity", error=0.01).json
    assert not plan["finished"] and sum(plan["shots"]) > 0

    assert web.ask("DELETE", run).json == {"deleted": name}
    assert web.get(run).status == web.ask("DELETE", run).status == 404


@pytest.mark.parametrize(
    ("line", "body", "status", "cause"),
    [
        ("POST /v1/reconstruct", "theta,phi,m,count\n0,0,1/2,many\n", 400, "upload, line 2"),
        ("POST /v1/reconstruct", None, 400, "no measurements"),
        ("POST /v1/reconstruct?methd=mle", CSV, 400, "'methd' is no flag"),
        ("POST /v1/reconstruct?method=best", CSV, 400, "best not in"),
        ("POST /v1/reconstruct?method=mle&method=linear", CSV, 400, "given twice"),
        ("POST /v1/reconstruct?degrees=perhaps", CSV, 400, "true or false"),
        ("POST /v1/reconstruct?format=png", CSV, 400, "json, txt"),
        ("POST /v1/reconstruct?target=%ff", CSV, 400, "not UTF-8"),
        ("POST /v1/reconstruct?target=--degrees", CSV, 400, "--degrees"),
        ("POST /v1/process?particles=2", CSV, 400, "'particles' is no flag"),
        ("POST /v1/runs/a", '{"spin": 1}', 400, "takes no such body"),
        ("POST /v1/runs/a/retract", None, 400, "batch is required"),
        ("GET /v1/runs/a/b", None, 404, "nothing at"),
        ("GET /v1/reconstruct", None, 405, "only POST"),
        ("POST /v1/simulate?spin=1&state=cat&shots=1&axes=fibonacci:999999999", None, 413, "limit"),
    ],
)
def test_a_refusal_names_its_cause(web, line, body, status, cause):
    refusal = web.ask(*line.split(), body).refusal
    assert refusal[0] == status and cause in refusal[1]


def test_the_description_has_every_flag_of_the_help(web):
    paths = web.get("/v1/openapi.json").json["paths"]
    for command, path in [("reconstruct", "/v1/reconstruct"), ("run append", "/v1/runs/{name}/batches")]:
        listed = re.sub(r"Connection:\n(.+\n)+", "", output(*command.split(), "--help"))
        flags = set(re.findall(r"^  (?:-\w,)?--([\w-]+)", listed, re.M))
        operation = paths[path]["post"]
        described = {each.get("name") for each in operation["parameters"]}
        described |= operation["requestBody"]["content"]["multipart/form-data"]["schema"]["properties"].keys()
        assert described - {None, "file", "format"} == flags - {"help", "output", "report", "json"}


def test_the_front_says_when_its_server_is_away_and_goes_on_when_it_is_back(tmp_path):
    with Server("--store", tmp_path / "runs.db") as server, Web("--server", server.address) as front:
        front.post("/v1/runs/a", spin=0.5)
        server.stop()
        away = front.post("/v1/runs/a/batches", CSV, batch=1)
        assert away.status == 503 and away.headers["Retry-After"] and server.address in away.refusal[1]
        server.start()
        wait_until(lambda: front.post("/v1/runs/a/batches", CSV, batch=1).status == 200)
        assert answer("run", "show", "a", "--server", server.address)["shot_count"] == 300
