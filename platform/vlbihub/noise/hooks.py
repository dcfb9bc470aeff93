from collections.abc import Mapping

from vlbihub.core.signals import listen
from vlbihub.jobs.runner import job_kind
from vlbihub.noise.characterising import NOISE_JOB, characterise_noise
from vlbihub.projects.models import Project
from vlbihub.solutions.signals import settings_wanted

job_kind(NOISE_JOB)(characterise_noise)


def _noise_models(project: Project) -> Mapping[str, Mapping[str, object]]:
    models = project.noise_models.done().defer("content")
    return {f"Noise model {model.pk}: {model.name}": model.settings for model in models}


listen(settings_wanted, _noise_models, essential=True)
