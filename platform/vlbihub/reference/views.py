from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.formats.format import Destination
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request, paginate
from vlbihub.core.upload_pages import dropzone_page
from vlbihub.core.uploads import Upload
from vlbihub.projects.models import Project, Role
from vlbihub.reference.filters import FileFilter
from vlbihub.reference.models import StoredFile
from vlbihub.reference.overview import needs
from vlbihub.reference.places import REFERENCE_FILE_PAGE, REFERENCE_LIST
from vlbihub.reference.store import set_active

_WHOLE_SITE = "site"


def file_list(request: Request) -> HttpResponse:
    visible = StoredFile.objects.visible_to(request.user).select_related("project").defer("stations")
    chosen = FileFilter(request.GET, visible, request=request)
    page = paginate(request, chosen.qs)
    project = chosen.form.cleaned_data.get("project")
    real = visible.exclude(project__is_demo=True)
    context = {
        "filter": chosen,
        "page": page,
        "chosen_project": project,
        "needs": needs((visible.serving(project) if project else real).in_use()),
        "panels": REFERENCE_LIST.render(request, None),
        "may_upload": bool(_destinations(request.user)),
    }
    return render(request, "reference/list.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    file = StoredFile.objects.select_related("project", "uploaded_by").get_for(request.user, pk)
    context = {
        "file": file,
        "versions": file.versions().select_related("uploaded_by").defer("stations"),
        "panels": REFERENCE_FILE_PAGE.render(request, file),
        "may_change": StoredFile.objects.visible_to(request.user, Role.ANALYST).filter(pk=pk).exists(),
    }
    return render(request, "reference/detail.html", context)


def original(request: Request, pk: int) -> HttpResponseBase:
    file = StoredFile.objects.get_for(request.user, pk)
    return file.pieces().download(file.name)


@require_POST
def change_use(request: Request, pk: int, active: bool) -> HttpResponse:
    file = StoredFile.objects.get_for(request.user, pk, Role.ANALYST)
    set_active(file, active)
    state = "in use" if active else "withdrawn"
    messages.success(request, f"{file.name} is {state}. The solutions that this affects are now out of date.")
    return redirect(file)


def upload(request: Request) -> HttpResponse:
    destinations = _destinations(request.user)
    sent = None
    if request.method == "POST":
        project = _destination(request.user, request.POST.get("project", ""))
        sent = Upload(project, request.user, Destination.REFERENCE)
    elif not destinations:
        messages.info(request, "Uploading needs the analyst role in a project. You can create your own.")
        return redirect("reference:list")
    form = forms.Form(request.POST or None, initial={"project": request.GET.get("project")})
    form.fields["project"] = forms.ChoiceField(label="For", choices=destinations)
    return dropzone_page(request, "reference/upload.html", form, sent)


def require_administrator(user: User) -> None:
    if not user.is_superuser:
        raise PermissionDenied("Only an administrator may change the whole site's reference data.")


def _destinations(user: User) -> list[tuple[str, str]]:
    projects = [(str(project.pk), project.name) for project in Project.objects.visible_to(user, Role.ANALYST)]
    return [(_WHOLE_SITE, "The whole site"), *projects] if user.is_superuser else projects


def _destination(user: User, choice: str) -> Project | None:
    if choice == _WHOLE_SITE:
        require_administrator(user)
        return None
    return Project.objects.get_for(user, choice if choice.isdecimal() else 0, Role.ANALYST)
