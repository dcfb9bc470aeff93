"""The one function that contacts another host. It is called only where a user has asked for that."""

import time
from http.client import HTTPException, HTTPResponse
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from estimation.errors import InputError

PATIENCE_S = 15.0
"""For a server's silence, and before its pace is judged. Most files have a second address to turn to."""
_SLOWEST_BYTES_PER_S = 10_000
"""At this pace the largest catalogue takes two minutes."""
_LARGEST_BYTES = 200 * 2**20
"""Several times a year of VMF3 values for all stations, the largest file that is asked for."""


class NotPublishedError(InputError):
    """The server answers, and has no such file."""


def download(url: str) -> bytes:
    """The whole file. Any failure is an `InputError` that names the address and the cause."""
    if urlsplit(url).scheme not in ("http", "https"):
        raise InputError(f"{url}: This is no http or https address.")
    try:
        with urlopen(Request(url, headers={"User-Agent": "vlbihub"}), timeout=PATIENCE_S) as response:
            return _body(response)
    except HTTPError as error:
        failure = NotPublishedError if error.code in (404, 410) else InputError
        raise failure(f"{url}: The server answered {error.code} {error.reason}.") from None
    except URLError as error:
        raise InputError(f"{url}: The server cannot be reached ({error.reason}).") from None
    except InputError as error:
        raise InputError(f"{url}: {error}") from None
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(f"{url}: The download failed ({error}).") from None


def on_mirror(url: str, mirror: str | None) -> str:
    """A mirror is one web folder that holds the files under their own names."""
    return url if mirror is None else f"{mirror.rstrip('/')}/{url.rpartition('/')[2]}"


def _body(response: HTTPResponse) -> bytes:
    data, started = bytearray(), time.monotonic()
    while piece := response.read1(2**16):
        data += piece
        if len(data) > _LARGEST_BYTES:
            raise InputError(f"The file is larger than {_LARGEST_BYTES >> 20} MB.")
        if time.monotonic() - started > PATIENCE_S + len(data) / _SLOWEST_BYTES_PER_S:
            raise InputError("The server is too slow.")
    # A table that is cut off between two lines would pass for a whole one.
    if response.length:
        raise InputError("The download broke off.")
    return bytes(data)
