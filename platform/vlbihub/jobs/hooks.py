from vlbihub.accounts.models import User
from vlbihub.core.extensions import NAVIGATION, NavigationEntry
from vlbihub.jobs.models import Job


def _active_jobs(user: User) -> int:
    return Job.objects.visible_to(user).active().count()


NAVIGATION.add(NavigationEntry("Analysis", "Jobs", "jobs:list", _active_jobs))
