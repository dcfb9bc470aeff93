from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.session.settings import Settings
from vlbihub.accounts.models import User
from vlbihub.core.pages import Request, paginate, redirect_back
from vlbihub.nightly import working
from vlbihub.nightly.forms import FolderForm, ScheduleForm
from vlbihub.nightly.intake import waiting_files
from vlbihub.nightly.models import Entry, NightlyRun, Schedule, SeenFile, Topic, Trigger
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.runs import cancel_run, start_run
from vlbihub.nightly.scheduling import change_schedule, name_watched_folder, overrides_of
from vlbihub.projects.models import Project, Role
from vlbihub.solutions.checking import check_soon
from vlbihub.solutions.forms import SettingsForm
from vlbihub.solutions.requesting import settings_label

_MOST_LISTED = 500
"""Rows of a dry run's page. The API gives them all."""


def overview(request: Request) -> HttpResponse:
    runs = NightlyRun.objects.visible_to(request.user).with_counts().select_related("project")
    context = {
        "schedules": [Schedule.of(project) for project in Project.objects.visible_to(request.user)],
        "page": paginate(request, runs),
    }
    return render(request, "nightly/overview.html", context)


def project_page(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk)
    schedule = Schedule.of(project)
    context = {
        "project": project,
        "schedule": schedule,
        "settings_label": settings_label(Settings.build(overrides=schedule.settings)),
        "page": paginate(request, project.nightly_runs.with_counts()),
        "active": project.nightly_runs.active().first(),
        "refused": SeenFile.objects.filter(project=project).exclude(error=""),
        "is_owner": project.allows(request.user, Role.OWNER),
    }
    return render(request, "nightly/project.html", context)


def edit(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk, Role.OWNER)
    schedule = Schedule.of(project)
    form = ScheduleForm(request.POST or None, initial=model_to_dict(schedule))
    start = Settings.build(overrides=schedule.settings)
    settings_form = SettingsForm(start, request.POST or None, project=project)
    del settings_form.fields["estimator"]
    if form.is_valid() and settings_form.is_valid():
        change_schedule(project, settings=overrides_of(settings_form.value), **form.cleaned_data)
        messages.success(request, "The schedule is saved.")
        return redirect(schedule)
    context = {"project": project, "form": form, "settings_form": settings_form}
    return render(request, "nightly/form.html", context)


def dry_run(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk)
    schedule = Schedule.of(project)
    n_unchecked = check_soon([project])
    context = {
        "project": project,
        "n_unchecked": n_unchecked,
        "plan": None if n_unchecked else plan_for(schedule),
        "most_listed": _MOST_LISTED,
        "is_owner": project.allows(request.user, Role.OWNER),
    }
    try:
        context["files"] = waiting_files(schedule)
    except InputError as error:
        context["folder_error"] = str(error)
    return render(request, "nightly/dry_run.html", context)


@require_POST
def run_now(request: Request, pk: int) -> HttpResponse:
    project = Project.objects.get_for(request.user, pk, Role.OWNER)
    try:
        return redirect(start_run(project, Trigger.REQUEST, user=request.user))
    except InputError as error:
        messages.error(request, str(error))
        return redirect("nightly:project", pk)


def report(request: Request, pk: int) -> HttpResponse:
    run = NightlyRun.objects.get_for(request.user, pk)
    entries = list(
        run.entries.select_related("solution__job", "assignee", "ticked_by").defer("solution__job__log")
    )
    context = {
        "run": run,
        "entries": {topic: [entry for entry in entries if entry.topic == topic] for topic in Topic.values},
        "n_open": sum(entry.is_open for entry in entries),
        "analysts": _analysts(run.project) if run.project.allows(request.user, Role.ANALYST) else [],
        "n_awaited": run.awaited.count(),
        "n_ended": run.awaited.filter(finished_at__isnull=False).count(),
        "is_owner": run.project.allows(request.user, Role.OWNER),
    }
    return render(request, "nightly/report.html", context)


def _analysts(project: Project) -> list[User]:
    members = project.memberships.filter(role__in=Role.ANALYST.and_above()).select_related("user")
    return [member.user for member in members.order_by("user__username")]


@require_POST
def work_on(request: Request, pk: int) -> HttpResponse:
    """Assign a row, tick it off or open it again. A page that asks by script gets the row back."""
    entry = Entry.objects.get_for(request.user, pk, Role.ANALYST)
    if "done" in request.POST:
        working.tick(Entry.objects.filter(pk=pk), request.user, done=request.POST["done"] == "true")
    elif "assignee" in request.POST:
        named = {str(user.pk): user for user in _analysts(entry.run.project)}
        working.assign(entry, named.get(request.POST["assignee"]), request.user)
    if not request.htmx:
        return redirect_back(request, entry.get_absolute_url())
    entry.refresh_from_db()
    return render(request, "nightly/task.html", {"entry": entry, "analysts": _analysts(entry.run.project)})


@require_POST
def tick_all(request: Request, pk: int) -> HttpResponse:
    run = NightlyRun.objects.get_for(request.user, pk, Role.ANALYST)
    working.tick(run.entries.open(), request.user, done=True)
    return redirect(run)


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    run = NightlyRun.objects.get_for(request.user, pk, Role.OWNER)
    cancel_run(run.pk, request.user)
    return redirect(run)


def folders(request: Request) -> HttpResponse:
    """An administrator sees every project's name here, and nothing else of it."""
    if not request.user.is_superuser:
        raise PermissionDenied("Only an administrator of the site can name watched folders.")
    form = FolderForm(request.POST or None)
    if form.is_valid():
        try:
            name_watched_folder(form.cleaned_data["project"], form.cleaned_data["folder"], request.user)
            messages.success(request, f"The watched folder of {form.cleaned_data['project']} is saved.")
        except InputError as error:
            messages.error(request, str(error))
        return redirect("nightly:folders")
    schedules = [Schedule.of(project) for project in Project.objects.filter(is_demo=False)]
    return render(request, "nightly/folders.html", {"schedules": schedules, "errors": form.errors})
