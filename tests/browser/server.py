"""A real premap server on loopback, and a small client that checks the pages against the API."""

import json
import os
import socket
import subprocess
import time
import urllib.request
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
BINARY = Path(os.environ.get("PREMAP_BIN", ROOT / "target/release/premap")).resolve()
PATIENCE_S = 60

opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Server:
    def __init__(self, folder: Path, **settings: str) -> None:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"
        self.url = f"http://{self.address}"
        self.folder = folder
        self.settings = settings
        self.start()

    def start(self) -> None:
        environment = {key: value for key, value in os.environ.items() if not key.startswith("PREMAP_")}
        environment |= {f"PREMAP_{key.upper()}": value for key, value in self.settings.items()}
        log = self.folder / "server.log"
        with log.open("ab") as output:
            command = [str(BINARY), "serve", "--listen", self.address]
            self.process = subprocess.Popen(command, cwd=self.folder, env=environment, stderr=output)
        deadline = time.monotonic() + PATIENCE_S
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                opener.open(f"{self.url}/readyz", timeout=PATIENCE_S).close()
                return
            except OSError:
                time.sleep(0.05)
        self.process.kill()
        raise RuntimeError(f"the server did not start:\n{log.read_text()}")

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait(PATIENCE_S)

    def call(self, method: str, path: str, body: object = None) -> Any:
        headers = {"Content-Type": "application/json"}
        if key := self.settings.get("api_key"):
            headers["Authorization"] = f"Bearer {key}"
        data = None if body is None else json.dumps(body).encode()
        with opener.open(urllib.request.Request(self.url + path, data, headers, method=method), timeout=90) as answer:
            return json.loads(answer.read() or "null")

    def solve(self, job: object) -> Any:
        ended = self.call("POST", f"/jobs?wait={PATIENCE_S}", job)
        assert ended["status"] == "succeeded", ended
        return ended

    def page_of(self, job: dict[str, Any]) -> str:
        return f"{self.url}/#/jobs/{job['id']}"
