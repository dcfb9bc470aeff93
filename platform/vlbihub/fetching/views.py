from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from vlbihub.core.pages import Request, redirect_back
from vlbihub.core.panels import Panel
from vlbihub.fetching.forms import SubscriptionForm
from vlbihub.fetching.models import Subscription
from vlbihub.fetching.standard_set import lacking_for, latest_job, request_standard_set
from vlbihub.jobs.models import Job
from vlbihub.reference.views import require_administrator


def offer(request: Request) -> Panel | None:
    """The banner, for as long as the standard set is lacking."""
    if not (lacking := lacking_for(request.user)):
        return None
    job = latest_job()
    may_see_job = bool(job and Job.objects.visible_to(request.user).filter(pk=job.pk).exists())
    here = request.htmx.current_url_abs_path if request.htmx else request.get_full_path()
    context = {"lacking": lacking, "job": job, "may_see_job": may_see_job, "here": here}
    return Panel("fetching/banner.html", context)


def banner(request: Request) -> HttpResponse:
    """Follows the job in place, since a reload would interrupt an upload."""
    panel = offer(request) or Panel("fetching/arrived.html")
    return render(request, panel.template, panel.context)


@require_POST
def standard_set(request: Request) -> HttpResponse:
    job = request_standard_set(request.user)
    return redirect_back(request, job.get_absolute_url())


@require_POST
def subscribe(request: Request) -> HttpResponse:
    require_administrator(request.user)
    form = SubscriptionForm(request.POST, instance=Subscription.of_site())
    form.instance.changed_by = request.user
    form.save()
    messages.success(request, "Saved. This holds from each project’s next nightly run.")
    return redirect(reverse("reference:list"))
