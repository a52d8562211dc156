import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from support import ROOT


class Server(ThreadingHTTPServer):
    """`answers[path]` lists bodies, statuses or functions, served in turn. The last one repeats."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.requests = {}, []
        self.url = f"http://127.0.0.1:{self.server_port}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if isinstance(answer, int):
            self.send_error(answer)
        elif callable(answer):
            answer(self)
        else:
            self.send_body(answer, len(answer))

    def send_body(self, body, length):
        self.send_response(200)
        self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


class Project:
    """A copy of the workflow, whose configuration and code a test may edit."""

    def __init__(self, folder):
        self.folder = folder
        litter = shutil.ignore_patterns("__pycache__", "*.egg-info")
        for name in ("config", "workflow"):
            shutil.copytree(ROOT / name, folder / name, ignore=litter)
        shutil.copytree(
            ROOT / "resources",
            folder / "resources",
            ignore=shutil.ignore_patterns("downloads", "syn*"),
        )
        for name in ("Snakefile", "environment.yml"):
            shutil.copy(ROOT / name, folder)

    def run(self, *arguments, fails=False, **config):
        (self.folder / "own.yaml").write_text(yaml.safe_dump(config))
        command = [sys.executable, "-m", "snakemake", *arguments]
        command += [] if "--report" in arguments else ["--cores", "2"]
        done = subprocess.run(
            [*command, "--configfile", "own.yaml"], cwd=self.folder, capture_output=True, text=True
        )
        said = done.stdout + done.stderr
        assert bool(done.returncode) == fails, said
        assert "Traceback" not in said, said
        return said

    def planned(self, *targets, **config):
        """How many jobs each rule would run."""
        said = self.run(*targets, "--dry-run", **config)
        table = said.partition("Job stats:")[2].partition("total")[0]
        return {rule: int(count) for rule, count in map(str.split, table.splitlines()[3:])}


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "a project's folder")


@pytest.fixture(scope="module")
def shared_project(tmp_path_factory):
    return Project(tmp_path_factory.mktemp("project"))
