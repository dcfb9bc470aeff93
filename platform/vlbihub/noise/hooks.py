from collections.abc import Mapping

from vlbihub.core.extensions import DEMO_STEPS, NAVIGATION, SETTINGS_CHOICES, NavigationEntry
from vlbihub.demo.building import Demo
from vlbihub.jobs.runner import job_kind
from vlbihub.noise.characterising import NOISE_JOB, characterise_noise, request_noise_model
from vlbihub.projects.models import Project

NAVIGATION.add(NavigationEntry("Troposphere", "Noise models", "noise:list"))
job_kind(NOISE_JOB)(characterise_noise)


@SETTINGS_CHOICES.add
def _noise_models(project: Project) -> Mapping[str, Mapping[str, object]]:
    models = project.noise_models.done().defer("content")
    return {f"Noise model {model.pk}: {model.name}": model.settings for model in models}


@DEMO_STEPS.add
def _demonstrate(demo: Demo) -> None:
    request_noise_model(demo.project, "Simulated network", demo.sessions[:3], user=demo.author)
