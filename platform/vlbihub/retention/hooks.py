from vlbihub.core.pages import Request
from vlbihub.core.panels import Panel
from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.jobs.signals import tick
from vlbihub.projects.models import Project, Role
from vlbihub.projects.places import PROJECT_PAGE
from vlbihub.retention import pruning
from vlbihub.retention.models import Retention

job_kind(pruning.PRUNE_JOB)(pruning.prune)
listen(tick, pruning.queue_due)


@PROJECT_PAGE.add
def _rule(request: Request, project: Project) -> Panel:
    context = {"rule": Retention.of(project), "is_owner": project.allows(request.user, Role.OWNER)}
    return Panel("retention/project_panel.html", context)
