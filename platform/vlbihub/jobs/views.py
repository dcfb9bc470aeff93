from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from vlbihub.core.pages import Request, paginate, redirect_back
from vlbihub.jobs import queueing
from vlbihub.jobs.filters import JobFilter
from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project, Role


def job_list(request: Request) -> HttpResponse:
    jobs = Job.objects.visible_to(request.user).select_related("project", "created_by").defer("log")
    chosen = JobFilter(request.GET, jobs, request=request)
    context = {
        "filter": chosen,
        "page": paginate(request, chosen.qs),
        "any_active": jobs.active().exists(),
        "editable": set(Project.objects.visible_to(request.user, Role.ANALYST).values_list("pk", flat=True)),
    }
    return render(request, "jobs/list.html", context)


def detail(request: Request, pk: int) -> HttpResponse:
    job = Job.objects.get_for(request.user, pk)
    context = {"job": job, "may_edit": job.project.allows(request.user, Role.ANALYST)}
    return render(request, "jobs/detail.html", context)


def progress(request: Request, pk: int) -> HttpResponse:
    job = Job.objects.get_for(request.user, pk)
    if not job.is_active:
        return HttpResponseClientRefresh()
    return render(request, "jobs/live.html", {"job": job, "on_job_page": "log" in request.GET})


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    job = Job.objects.get_for(request.user, pk, Role.ANALYST)
    queueing.cancel(job, request.user)
    return redirect_back(request, job.get_absolute_url())


@require_POST
def retry(request: Request, pk: int) -> HttpResponse:
    job = Job.objects.get_for(request.user, pk, Role.ANALYST)
    queueing.retry(job, request.user)
    return redirect_back(request, job.get_absolute_url())
