"""A web server on loopback that stands in for the publishers of reference files."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Mirror(ThreadingHTTPServer):
    """Serves `files` by name at `url` while it is used as a context manager, and notes what was `asked`.

    A name in `withheld` promises so many more bytes than it sends, and one in `slow` trickles.
    """

    def __init__(self, files=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.files, self.withheld, self.slow, self.asked = dict(files or {}), {}, set(), []
        self.url = f"http://127.0.0.1:{self.server_port}/files/"

    @classmethod
    def of_folders(cls, *folders):
        return cls({path.name: path.read_bytes() for folder in folders for path in folder.iterdir()})

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.rpartition("/")[2]
        self.server.asked.append(name)
        if name not in self.server.files:
            return self.send_error(404)
        body = self.server.files[name]
        body = body.encode() if isinstance(body, str) else body
        self.send_response(200)
        self.send_header("Content-Length", str(len(body) + self.server.withheld.get(name, 0)))
        self.end_headers()
        with suppress(ConnectionError):
            while body and name in self.server.slow:
                self.wfile.write(body[:1])
                body = body[1:]
                time.sleep(0.05)
            self.wfile.write(body)

    def log_message(self, *_):
        pass
