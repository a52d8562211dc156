import gzip
import hashlib
import time

import pytest

from pllbm import InputError
from pllbm.pipeline.download import download

BODY = gzip.compress(b"gene\ts1\nA\t1\n" * 100, mtime=0)
FAULTS = {
    "answered 500": 500,
    "answered 429": 429,
    "download was cut off": lambda handler: handler.send_body(BODY[:20], len(BODY)),
    "gzip file was damaged": BODY[:-5],
    "web page": b"\n<!DOCTYPE html><html>Down for maintenance</html>",
    "empty": b"",
    "silent": lambda handler: time.sleep(1.2),
    "request failed": lambda handler: None,
    "its SHA-256 is": b"other data",
}


def fetch(server, path):
    download(f"{server.url}/f", path, hashlib.sha256(BODY).hexdigest(), tries=2, wait=0, timeout=1)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_retried(server, tmp_path, fault):
    server.answers["/f"] = [FAULTS[fault], BODY]
    fetch(server, tmp_path / "f")
    assert (tmp_path / "f").read_bytes() == BODY


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_named_and_damages_nothing(server, tmp_path, fault):
    server.answers["/f"] = [FAULTS[fault]]
    (tmp_path / "f").write_text("earlier")
    with pytest.raises(InputError, match=f"{server.url}/f: .*{fault}.*try 2 of 2"):
        fetch(server, tmp_path / "f")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_missing_file_is_not_asked_for_again(server, tmp_path):
    with pytest.raises(InputError, match="404"):
        fetch(server, tmp_path / "f")
    assert server.requests == ["/f"]
