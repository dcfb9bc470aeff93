from functools import lru_cache

from django.db import models
from django.urls import reverse

from estimation.codec import from_bytes
from estimation.gravity.results import ALGORITHM_VERSION, GravitySolution
from estimation.gravity.settings import GravitySettings
from vlbihub.accounts.models import User
from vlbihub.core.pieces import Piece
from vlbihub.core.staleness import Recipe
from vlbihub.jobs.models import Job
from vlbihub.projects.models import InProject, Project


class FileKind(models.TextChoices):
    RUN = "run"
    MODEL = "model", "Gravity model"


class SurveyFile(models.Model):
    """An uploaded run, or a gravity model. Several surveys may use it."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="survey_files")
    kind = models.CharField(max_length=10, choices=FileKind)
    name = models.CharField(max_length=255)
    checksum = models.CharField(max_length=64)
    size = models.BigIntegerField(help_text="In bytes.")
    uploaded_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    uploaded_at = models.DateTimeField(auto_now_add=True)

    objects = InProject["SurveyFile"].as_manager()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["project", "checksum"], name="one_copy_of_a_survey_file")
        ]

    def __str__(self) -> str:
        return self.name


class SurveyOriginal(Piece):
    file = models.ForeignKey(SurveyFile, models.CASCADE, related_name="+")


class Survey(models.Model):
    """Runs that give one profile. The latest result stays in place while a newer one is computed."""

    project = models.ForeignKey(Project, models.CASCADE, related_name="surveys")
    name = models.CharField(max_length=100)
    settings = models.JSONField(default=dict)
    runs = models.ManyToManyField(SurveyFile, related_name="surveys")
    model = models.ForeignKey(SurveyFile, models.SET_NULL, null=True, blank=True, related_name="+")
    keep_current = models.BooleanField(default=True, help_text="Solve it again at night when it is stale.")
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    version = models.BigIntegerField(
        default=0, help_text="The id of the job that made the result; 0 before any."
    )
    key = models.CharField(max_length=64, blank=True, help_text="Of its result's recipe.")
    summary = models.JSONField(default=dict, help_text="As in summary.json.")
    computed_at = models.DateTimeField(null=True)

    objects = InProject["Survey"].as_manager()

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("surveys:detail", args=[self.pk])

    @property
    def is_stale(self) -> bool:
        return bool(self.version) and self.key != self.recipe().key

    def parsed_settings(self) -> GravitySettings:
        return GravitySettings.model_validate(self.settings)

    def ordered_runs(self) -> list[SurveyFile]:
        """The first one uploaded gives the road its direction."""
        return sorted(self.runs.all(), key=lambda run: run.pk)

    def recipe(self) -> Recipe:
        inputs = {
            "runs": [run.checksum for run in self.ordered_runs()],
            "model": self.model and self.model.checksum,
        }
        return Recipe(ALGORITHM_VERSION, self.parsed_settings().model_dump(mode="json"), inputs)

    def result(self) -> GravitySolution:
        """Of a survey that has a `version`. The last few are cached, so never write to their arrays."""
        return _decoded(self.pk, self.version, self.key)


class SurveyResult(Piece):
    survey = models.ForeignKey(Survey, models.CASCADE, related_name="+")


@lru_cache(maxsize=2)
def _decoded(pk: int, version: int, key: str) -> GravitySolution:
    return from_bytes(GravitySolution, SurveyResult.objects.filter(survey=pk).read())
