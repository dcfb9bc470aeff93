"""Getting files of the standard set: from the publisher, or else from the pinned copy."""

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from estimation.errors import InputError
from estimation.formats.text import read_text
from estimation.reference.download import download, on_mirror
from estimation.reference.library import ReferenceFile
from estimation.reference.publishers import PinnedCopy, Publication

_AT_ONCE = 8
"""So that several dead addresses cost one wait."""
_LEAST_SHARE_OF_PINNED = 0.7
"""Catalogues grow. One that has shrunk further is an older edition, another catalogue, or cut short."""


@dataclass(frozen=True)
class Fetched:
    publication: Publication
    data: bytes | None
    """Read throughout, and of the right kind. None if no address gave that."""
    url: str
    remarks: tuple[str, ...]
    """What was wrong at each address that was tried."""


def fetch_all(publications: Iterable[Publication], mirror: str | None = None) -> Iterator[Fetched]:
    """In the given order. A file that fails does not stop the others."""
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        yield from pool.map(partial(fetch, mirror=mirror), publications)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def fetch(publication: Publication, mirror: str | None = None) -> Fetched:
    """A final file that differs from its pinned copy is taken only if that cannot be had, with a remark."""
    pinned, data, remarks = publication.pinned, None, []
    url = publication.url if mirror is None else on_mirror(publication.file_name, mirror)
    try:
        data = _sound(download(url), url, publication)
        if not (pinned and publication.is_final) or _is_pinned(data, pinned):
            return Fetched(publication, data, url, ())
        remarks.append(f"{url}: The file there differs from the known edition, though it is never revised.")
    except InputError as error:
        remarks.append(str(error))
    if pinned and (second := on_mirror(pinned.url, mirror)) != url:
        try:
            if _is_pinned(copy := download(second), pinned):
                return Fetched(publication, copy, second, tuple(remarks))
            remarks.append(f"{second}: The file there does not have the pinned SHA-256.")
        except InputError as error:
            remarks.append(str(error))
    return Fetched(publication, data, url, tuple(remarks))


def _is_pinned(data: bytes, pinned: PinnedCopy) -> bool:
    return hashlib.sha256(data).hexdigest() == pinned.sha256


def _sound(data: bytes, url: str, publication: Publication) -> bytes:
    file, pinned = ReferenceFile.from_bytes(url, data), publication.pinned
    if file.kind != publication.kind:
        raise InputError(f"{url}: The file there is of another kind than {publication.kind}.")
    if pinned and len(read_text(data)) < _LEAST_SHARE_OF_PINNED * pinned.size_bytes:
        raise InputError(f"{url}: The file there is much shorter than the known edition.")
    file.coverage()
    return data
