"""A PostgreSQL server of the test's own, on loopback, that asks for a password."""

import os
import secrets
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from programs import ended_afterwards, free_port

PROGRAMS = max(Path("/usr/lib/postgresql").glob("*/bin"), key=lambda folder: float(folder.parent.name))


class Postgres:
    def __init__(self, standby_of=None):
        self.folder, self.port, self.password = Path(tempfile.mkdtemp()), free_port(), secrets.token_hex(12)
        (self.folder / "password").write_text(self.password)
        self.as_owner = []
        if os.geteuid() == 0:
            # PostgreSQL does not run as root, and the `user` option of subprocess would fork this process.
            self.as_owner = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
            shutil.chown(self.folder, "postgres")
            shutil.chown(self.folder / "password", "postgres")
        # ICU sorts words unlike bytes, as most real databases do.
        locale = ("--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=en")
        if standby_of is None:
            self.call("initdb", "-D", "data", "-U", "lab", "-A", "scram-sha-256", "--pwfile=password", "-N", *locale)
        else:
            self.password = standby_of.password
            self.call("pg_basebackup", "-d", standby_of.url(), "-D", "data", "-R", "-N", "-c", "fast")
        self.start()

    def call(self, program, *arguments):
        options = {"cwd": self.folder, "capture_output": True, "text": True, "timeout": 120}
        done = subprocess.run([*self.as_owner, PROGRAMS / program, *arguments], **options)
        assert done.returncode == 0, (done.returncode, done.stderr)
        return done.stdout

    def start(self):
        self.call("pg_ctl", "-D", "data", "-l", "log", "-o", f"-h 127.0.0.1 -p {self.port} -k ''", "start")

    def stop(self, mode="immediate"):
        self.call("pg_ctl", "-D", "data", "-m", mode, "stop")

    def url(self, database="postgres"):
        return f"postgresql://lab:{self.password}@127.0.0.1:{self.port}/{database}"

    def query(self, url, statement):
        return self.call("psql", url, "-Atqc", statement).strip()

    @contextmanager
    def locking(self, url, run):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with ended_afterwards([PROGRAMS / "psql", url, "-Atq"], **pipes) as session:
            print(
                f"BEGIN; SELECT name FROM spintomo_runs WHERE name = '{run}' FOR UPDATE;",
                file=session.stdin,
                flush=True,
            )
            assert session.stdout.readline() == run + "\n"
            yield

    def new_store(self):
        name = "store_" + secrets.token_hex(4)
        self.call("psql", self.url(), "-c", f"CREATE DATABASE {name}")
        return self.url(name)

    def __enter__(self):
        return self

    def __exit__(self, *details):
        if (self.folder / "data/postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.folder)
