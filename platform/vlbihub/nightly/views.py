from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.forms.models import model_to_dict
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from estimation.errors import InputError
from estimation.session.settings import Settings
from vlbihub.core.pages import Request, paginate
from vlbihub.nightly.forms import FolderForm, ScheduleForm
from vlbihub.nightly.intake import waiting_files
from vlbihub.nightly.models import NightlyRun, Schedule, SeenFile, Topic, Trigger
from vlbihub.nightly.planning import plan_for
from vlbihub.nightly.runs import cancel_run, start_run
from vlbihub.nightly.scheduling import change_schedule, name_watched_folder, overrides_of
from vlbihub.projects.models import Project, Role
from vlbihub.solutions.forms import SettingsForm
from vlbihub.solutions.requesting import settings_label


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
    context = {
        "project": project,
        "plan": plan_for(schedule),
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
    entries = list(run.entries.select_related("solution__job", "previous"))
    context = {
        "run": run,
        "entries": {topic: [entry for entry in entries if entry.topic == topic] for topic in Topic.values},
        "n_awaited": run.awaited.count(),
        "n_ended": run.awaited.filter(finished_at__isnull=False).count(),
        "is_owner": run.project.allows(request.user, Role.OWNER),
    }
    return render(request, "nightly/report.html", context)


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
