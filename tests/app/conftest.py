import http.client
import json
import threading
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

from phical.app.server import Server

# Synthetic. The ratios are 1.0, 1.1, 1.2, 1.3 and 1.4, so P_m = 1.2.
TESTS = """\
specimen_id,lab,load_kn,capacity_kn
S1,North,100,100
S2,North,110,100
S3,South,120,100
S4,South,130,100
S5,South,140,100
"""
STUDY = """\
# Synthetic pull tests.
tested = "load_kn"   # at failure
predicted = "capacity_kn"

# Where the rows are.
[data]
file = "../data/raw/pulls.csv"
"""


@pytest.fixture
def bench(workspace):
    """The workbench on a workspace with a small study, `pulls`."""
    raw, study = Path("data/raw/pulls.csv"), Path("pipelines/pulls.toml")
    raw.write_text(TESTS)
    study.write_text(STUDY)
    server = Server(Path())
    thread = threading.Thread(target=server.run)
    thread.start()
    address = urlsplit(server.address)

    def request(path, body=None, prefix=address.path, **headers):
        connection = http.client.HTTPConnection(address.netloc, timeout=60)
        raw = json.dumps(body).encode() if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", prefix + path, raw, headers)
        response = connection.getresponse()
        text = response.read().decode(errors="replace")
        connection.close()
        answer = json.loads(text) if response.getheader("Content-Type") == "application/json" else None
        return SimpleNamespace(status=response.status, text=text, json=answer, headers=response.headers)

    yield SimpleNamespace(address=server.address, host=address.netloc, request=request, raw=raw, study=study)
    server.stop()
    thread.join()
