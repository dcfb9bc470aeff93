"""Published frames in the reference library, and ours going into it."""

import re

from django.contrib.auth.models import AnonymousUser
from django.db import transaction
from django.db.models import F
from django.http import Http404

from estimation.errors import InputError
from estimation.frames.catalogue import Catalogue, own_catalogue, published_catalogue
from estimation.products.frame_catalogues import frame_ssc
from estimation.reference.kinds import FRAME
from vlbihub.accounts.models import User
from vlbihub.frames.models import Frame
from vlbihub.projects.models import Project
from vlbihub.reference import store
from vlbihub.reference.models import StoredFile, StoredFileQuerySet


def published_frames(project: Project) -> StoredFileQuerySet:
    return StoredFile.objects.serving(project).filter(kind=FRAME.name).defer("stations")


def usual_datum(project: Project) -> StoredFile | None:
    """The frame that session solutions start from, unless that is one of the project's own."""
    own = project.frames.exclude(apriori_file=None).values("apriori_file")
    return published_frames(project).exclude(pk__in=own).in_use().last()


def catalogue_of(file: StoredFile) -> Catalogue:
    """With the station names and post-seismic model that stand beside the file."""
    beside = store.library_of(files_beside(file).in_use().defer("stations"))
    return published_catalogue(store.library_of([file]).files[0], beside)


def files_beside(file: StoredFile) -> StoredFileQuerySet:
    return (
        StoredFile.objects.serving(file.project) if file.project else StoredFile.objects.filter(project=None)
    )


def comparable(user: User | AnonymousUser) -> dict[str, dict[str, str]]:
    """Every frame that a user can see, by group: its key for `find_catalogue`, and its name."""
    own = (
        Frame.objects.visible_to(user).filter(version__gt=0).select_related("project").only("name", "project")
    )
    in_use_first = F("in_use_since").desc(nulls_last=True)
    files = (
        StoredFile.objects.visible_to(user)
        .filter(kind=FRAME.name)
        .order_by(in_use_first)
        .only("name", "version")
    )
    groups: dict[str, dict[str, str]] = {}
    for frame in own:
        groups.setdefault(frame.project.name, {})[f"frame-{frame.pk}"] = frame.name
    for file in files:
        version = f" (version {file.version})" if file.version > 1 else ""
        groups.setdefault("Reference data", {})[f"file-{file.pk}"] = f"{file.name}{version}"
    return groups


def find(user: User | AnonymousUser, key: str) -> Frame | StoredFile:
    """`frame-ID` is one of ours, and `file-ID` a frame in the reference library."""
    if match := re.fullmatch(r"frame-([0-9]{1,18})", key):
        return Frame.objects.filter(version__gt=0).get_for(user, match[1])
    if match := re.fullmatch(r"file-([0-9]{1,18})", key):
        return StoredFile.objects.filter(kind=FRAME.name).get_for(user, match[1])
    raise Http404("Name a frame as frame-ID or file-ID.")


def find_catalogue(user: User | AnonymousUser, key: str) -> Catalogue:
    found = find(user, key)
    return own_catalogue(found.result(), found.name) if isinstance(found, Frame) else catalogue_of(found)


@transaction.atomic
def set_apriori(frame: Frame, used: bool, user: User | None = None) -> None:
    """Solutions start from a copy of the frame as it is now. Following it would make each redo the other."""
    if frame.apriori_file is not None:
        store.set_active(frame.apriori_file, False)
    if not used:
        return
    if not frame.version:
        raise InputError("The frame has no result yet.")
    text = frame_ssc(frame.result())
    frame.apriori_file, _ = store.add_file(frame.project, f"{frame.name}.ssc", text.encode(), user)
    store.set_active(frame.apriori_file, True)
    frame.save(update_fields=["apriori_file"])
