"""A session as large as the limit is uploaded, solved, backed up and fetched, while memory is watched.

A number as argument is the limit in MB.
"""

import hashlib
import json
import random
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import psutil

from benchmarks.common import show
from harness.faults import audit
from harness.live_site import Site
from harness.simulated import small_session
from harness.vgosdb import vgosdb_of

_MB = 2**20
_BOUNDARY = "vlbihub-benchmark"


def run(limit_mb: int = 1000) -> dict[str, float]:
    peaks_mb: dict[str, float] = defaultdict(float)
    with tempfile.TemporaryDirectory() as scratch:
        site = Site(
            Path(scratch, "site"), "--workers", "1", environment={"VLBIHUB_MAX_UPLOAD_MB": str(limit_mb)}
        )
        with site:
            token, finished = site.add_account().token, threading.Event()
            threading.Thread(target=_watch, args=(site, peaks_mb, finished), daemon=True).start()
            figures = _there_and_back(site, token, limit_mb * _MB)
            command = [
                sys.executable,
                "-m",
                "vlbihub",
                "backup",
                f"{scratch}/backup",
                "--data-dir",
                site.data_dir,
            ]
            subprocess.run(command, env=site.environment, check=True, stdout=subprocess.DEVNULL)
            finished.set()
    return figures | {f"peak memory of {name} (MB)": size for name, size in sorted(peaks_mb.items())}


def _there_and_back(site: Site, token: str, size: int) -> dict[str, float]:
    sent, opener = hashlib.sha256(), build_opener(ProxyHandler({}))
    head = (
        f'--{_BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="large.tar"\r\n\r\n'.encode()
    )
    tail = f"\r\n--{_BOUNDARY}--\r\n".encode()

    def body() -> Iterator[bytes]:
        yield head
        for piece in _archive(size):
            sent.update(piece)
            yield piece
        yield tail

    access = {"Authorization": f"Token {token}"}
    form = {
        "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}",
        "Content-Length": str(len(head) + size + len(tail)),
    }
    started = time.monotonic()
    with opener.open(Request(f"{site.url}/api/sessions/", body(), access | form)) as answer:
        session = json.load(answer)["id"]
    stored = time.monotonic()
    with opener.open(Request(f"{site.url}/api/sessions/{session}/original/", headers=access)) as answer:
        received = hashlib.file_digest(answer, "sha256")
    return {
        "file (MB)": size / _MB,
        "stored in (s)": stored - started,
        "fetched in (s)": time.monotonic() - stored,
        "the same byte for byte": received.digest() == sent.digest(),
        "solutions that failed": audit(site, [session]).lost,
    }


def _archive(size: int) -> Iterator[bytes]:
    """A vgosDB as a tar, filled up by a file of noise that no analysis needs, as a correlator's may be."""

    def header(name: str, length: int) -> bytes:
        member = tarfile.TarInfo(name)
        member.size = length
        return member.tobuf()

    files = vgosdb_of(small_session()).files()
    start = b"".join(header(name, len(data)) + data + bytes(-len(data) % 512) for name, data in files.items())
    filling, chance = size - len(start) - 3 * 512, random.Random(0)
    yield start + header("filling.bin", filling)
    for offset in range(0, filling, _MB):
        yield chance.randbytes(min(_MB, filling - offset))
    yield bytes(2 * 512)


def _watch(site: Site, peaks_mb: dict[str, float], finished: threading.Event) -> None:
    """Linux keeps each process's peak, so none is missed between two looks."""
    database = psutil.Process(int((site.data_dir / "postgres/postmaster.pid").read_text().split()[0]))
    while not finished.wait(0.2):
        for name, root in (("PostgreSQL", database), ("the site and its backup", psutil.Process())):
            for process in root.children(recursive=True):
                with suppress(OSError, IndexError):
                    peak_kb = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
                    peaks_mb[name] = max(peaks_mb[name], int(peak_kb) / 1024)


if __name__ == "__main__":
    show(run(*map(int, sys.argv[1:])))
