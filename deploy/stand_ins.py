"""Makes local stand-ins for the official Debian, Rust and PostgreSQL images, for a machine without a registry.

Needs root, debootstrap and a Rust toolchain. DEBIAN_MIRROR names another mirror; the certificates in SSL_CERT_FILE,
if that is set, go into the Rust stand-in alone and so never into premap's image.
"""

import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

DEBIAN, RUST, POSTGRES = (f"premap-stand-in:{name}" for name in ("debian", "rust", "postgres"))

INSTALL = "apt-get update && apt-get install --yes --no-install-recommends {} && apt-get clean"

# As much of the official image's behaviour as compose.yaml relies on.
POSTGRES_START = """#!/bin/bash -e
if [ ! -e "$PGDATA/PG_VERSION" ]; then
    initdb --username "$POSTGRES_USER" --pwfile <(echo "$POSTGRES_PASSWORD") --encoding UTF8
    echo "CREATE DATABASE $POSTGRES_USER" | postgres --single postgres
    echo "host all all all scram-sha-256" >> "$PGDATA/pg_hba.conf"
fi
exec postgres -c listen_addresses='*'
"""


def run(*command: str | Path, env: Mapping[str, str] | None = None) -> str:
    """Returns the standard output, and raises if the command fails."""
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, env=env).stdout.strip()


def make() -> None:
    """Makes those that are missing."""
    for image, maker in ((DEBIAN, make_debian), (RUST, make_rust), (POSTGRES, make_postgres)):
        if not run("docker", "images", "--quiet", image):
            print(f"making {image}", flush=True)
            maker()


def make_debian() -> None:
    mirror = os.environ.get("DEBIAN_MIRROR", "http://deb.debian.org/debian")
    with tempfile.TemporaryDirectory() as folder:
        root, archive = Path(folder, "root"), Path(folder, "root.tar")
        run("debootstrap", "--variant=minbase", "bookworm", root, mirror)
        unwanted = ("./var/cache/apt/archives/*.deb", "./var/lib/apt/lists/*_*", "./usr/share/locale/*")
        run("tar", "--create", "--file", archive, *(f"--exclude={path}" for path in unwanted), "--directory", root, ".")
        run("docker", "import", archive, DEBIAN)


def make_rust() -> None:
    toolchain = Path(run("rustc", "--print", "sysroot"))
    files = {toolchain / "bin": "/usr/local/", toolchain / "lib": "/usr/local/"}
    changes = []
    if certificates := os.environ.get("SSL_CERT_FILE"):
        files[Path(certificates).resolve()] = "/etc/host-certificates.pem"
        changes.append("ENV CARGO_HTTP_CAINFO=/etc/host-certificates.pem")
    derive(RUST, INSTALL.format("ca-certificates gcc libc6-dev"), files, changes)


def make_postgres() -> None:
    data = "/var/lib/postgresql/data"
    script = INSTALL.format("postgresql-15") + f" && install --directory --owner postgres --mode 700 {data}"
    changes = [f"ENV PGDATA={data} PATH=/usr/lib/postgresql/15/bin:/usr/bin", "USER postgres", 'CMD ["/start"]']
    with tempfile.TemporaryDirectory() as folder:
        start = Path(folder, "start")
        start.write_text(POSTGRES_START)
        start.chmod(0o755)
        derive(POSTGRES, script, {start: "/start"}, changes)


def derive(image: str, script: str, files: Mapping[Path, str], changes: Sequence[str]) -> None:
    """Makes an image from the Debian one by a shell script, files of this machine, and Dockerfile instructions."""
    container = run("docker", "create", "--env", "DEBIAN_FRONTEND=noninteractive", DEBIAN, "sh", "-c", script)
    try:
        run("docker", "start", "--attach", container)
        for source, target in files.items():
            run("docker", "cp", source, f"{container}:{target}")
        run("docker", "commit", *(f"--change={change}" for change in changes), container, image)
    finally:
        run("docker", "rm", "--force", container)
