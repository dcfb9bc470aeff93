"""A real `vlbihub serve` in a child process, and a browser to look at it with."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness.web_client import fetch, upload, wait_until

DESKTOP = {"width": 1360, "height": 900}
PHONE = {"width": 390, "height": 800}
_PATIENCE_S = 180
_NEW_ACCOUNT = """
import sys
from pathlib import Path
from vlbihub.server.bootstrap import open_site
open_site(Path(sys.argv[1]))
from vlbihub.accounts.models import ApiToken
from vlbihub.projects.users import add_user
user = add_user(sys.argv[2], sys.argv[3])
print(ApiToken.issue(user, "test"), user.projects.get().pk)
"""


@dataclass(frozen=True)
class Account:
    name: str
    password: str
    token: str
    project: int


class Site:
    """Runs while it is used as a context manager. Port 0 takes any that is free."""

    def __init__(self, data_dir, *options, port=0, environment=None):
        self.data_dir = Path(data_dir)
        self.options = ["--port", str(port), *options]
        inherited = {k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "BROKER_URL")}
        self.environment = inherited | (environment or {})
        self.log_file = self.data_dir / "serve.log"

    def __enter__(self):
        self.start()
        return self

    def start(self):
        self.data_dir.mkdir(parents=True, exist_ok=True)
        command = [sys.executable, "-m", "vlbihub", "serve", "--data-dir", self.data_dir, *self.options]
        with self.log_file.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=self.environment)
        deadline = time.monotonic() + _PATIENCE_S
        while not (running := re.search(r"running at (\S+)/ ", self.log())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.__exit__()
                raise RuntimeError(f"The site did not start:\n{self.log()}")
            time.sleep(0.1)
        self.url = running[1]

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(_PATIENCE_S)

    @cached_property
    def database_url(self):
        """Through a link, since the path of a socket must be short."""
        self._link_folder = tempfile.TemporaryDirectory(dir="/tmp")
        link = Path(self._link_folder.name, "postgres")
        link.symlink_to(self.data_dir / "postgres")
        return f"postgresql://postgres@/postgres?host={link}"

    def log(self):
        return self.log_file.read_text()

    def add_account(self, name="user"):
        """A user with a project of their own. The name gets a suffix that makes it unique."""
        name, password = f"{name}-{uuid.uuid4().hex[:4]}", uuid.uuid4().hex
        command = [sys.executable, "-c", _NEW_ACCOUNT, self.data_dir, name, password]
        token, project = subprocess.check_output(command, env=self.environment, text=True).split()
        return Account(name, password, token, int(project))

    def page(self, browser, account=None, problems=None):
        """A page on which `goto` takes paths. What the browser complains of is added to `problems`."""
        page = browser.new_context(base_url=self.url, viewport=DESKTOP).new_page()
        page.set_default_timeout(1000 * _PATIENCE_S / 2)
        if problems is not None:
            page.on("pageerror", lambda error: problems.append(str(error)))
            page.on("console", lambda line: "Security Policy" in line.text and problems.append(line.text))
        if account is not None:
            page.goto("/accounts/login/")
            page.fill("[name=username]", account.name)
            page.fill("[name=password]", account.password)
            page.get_by_role("button", name="Log in").click()
            page.wait_for_selector(".sidebar")
        return page


@contextmanager
def launch_chromium():
    """The system's Chromium, or else the one that Playwright installed."""
    from playwright.sync_api import sync_playwright

    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=next(found, None))
        yield browser
        browser.close()


def solved_upload(site, account, content, name="session.ngs"):
    """The address of the session's Kalman filter solution, once both of its solutions are done."""
    url = f"{site.url}/api/solutions/?session={upload(site.url, account.token, content, name)}"

    def done():
        solutions = json.loads(fetch(url, {"Authorization": f"Token {account.token}"}))["results"]
        return all(each["status"] == "done" for each in solutions) and solutions

    kalman = next(each for each in wait_until(done, site.log) if each["estimator"] == "kf")
    return f"/solutions/{kalman['id']}/"


def wait_for_plots(page):
    page.wait_for_load_state()
    page.wait_for_selector(".plot:not([aria-busy=false])", state="detached", strict=False)


def screenshots(page, path, stem):
    """Writes <stem>-desktop.png and <stem>-phone.png. Returns whether the page fits the phone's width."""
    for name, viewport in (("desktop", DESKTOP), ("phone", PHONE)):
        page.set_viewport_size(viewport)
        page.goto(path)
        wait_for_plots(page)
        page.screenshot(path=f"{stem}-{name}.png", full_page=True)
    fits = page.locator("html").evaluate("root => root.scrollWidth <= root.clientWidth")
    page.set_viewport_size(DESKTOP)
    return fits
