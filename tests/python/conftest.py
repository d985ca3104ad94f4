import os
import socket
import subprocess
import time

import pandas
import polars
import premap
import pytest
from shop import COMMAND, KEY


@pytest.fixture(autouse=True)
def no_settings_of_the_developer(monkeypatch):
    for name in [name for name in os.environ if name.startswith("PREMAP_")]:
        monkeypatch.delenv(name)


@pytest.fixture(params=[pandas, polars], ids=lambda library: library.__name__)
def library(request):
    return request.param


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
    listen = f"{address[0]}:{address[1]}"
    command = [COMMAND, "serve", "--listen", listen, "--workers", "1"]
    with subprocess.Popen(command, cwd=tmp_path_factory.mktemp("server"), env={"PREMAP_API_KEY": KEY}) as process:
        try:
            while True:
                assert process.poll() is None, "the server has exited"
                with socket.socket() as probe:
                    if probe.connect_ex(address) == 0:
                        break
                time.sleep(0.05)
            yield f"http://{listen}"
        finally:
            process.terminate()


@pytest.fixture
def client(server):
    return premap.Client(server, KEY)


@pytest.fixture(params=["local", "server"])
def solve(request):
    """Both ways to a plan, which must agree."""
    if request.param == "local":
        return premap.solve
    client = request.getfixturevalue("client")
    return lambda *files, **settings: client.wait(client.submit(*files, **settings))
