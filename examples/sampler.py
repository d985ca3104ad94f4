#!/usr/bin/env python3
"""A tiny sampler for the `oracle` distribution: it draws at random from a file with one comma-separated sample a line.

Replace `draw` with a call to your simulator. Equal seeds should give equal samples.
"""

import argparse
import csv
import json
import random
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path


def draw(log: list[list[str]], count: int, seed: int) -> list[list[str]]:
    return random.Random(seed).choices(log, k=count)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("log", type=Path)
    parser.add_argument("--port", type=int, default=9000, help="0 picks a free one (default: 9000)")
    args = parser.parse_args()
    with args.log.open(newline="", encoding="utf-8-sig") as file:
        log = [[cell.strip() for cell in row if cell.strip()] for row in csv.reader(file)]

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            call = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            body = json.dumps({"samples": draw(log, call["count"], call["seed"])}).encode()
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    server = HTTPServer(("127.0.0.1", args.port), Handler)
    print(f"http://127.0.0.1:{server.server_port}/", flush=True)
    server.serve_forever()


if __name__ == "__main__":
    main()
