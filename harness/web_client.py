"""Talking to a real site over HTTP, and waiting for it."""

import json
import time
from urllib.request import ProxyHandler, Request, build_opener

PATIENCE_S = 240
_BOUNDARY = "vlbihub-test-boundary"


def fetch(url, headers=None, body=None):
    """The body of the answer. A status of 400 or more raises `HTTPError`."""
    with build_opener(ProxyHandler({})).open(Request(url, body, headers or {}), timeout=PATIENCE_S) as answer:
        return answer.read()


def upload(site_url, token, content, name="session.ngs"):
    """The id of the session."""
    head = f'--{_BOUNDARY}\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
    body = head.encode() + content + f"\r\n--{_BOUNDARY}--\r\n".encode()
    headers = {
        "Authorization": f"Token {token}",
        "Content-Type": f"multipart/form-data; boundary={_BOUNDARY}",
    }
    return json.loads(fetch(f"{site_url}/api/sessions/", headers, body))["id"]


def wait_until(condition, explain=str, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not (outcome := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(explain())
        time.sleep(0.05)
    return outcome
