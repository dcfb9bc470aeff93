"""The Celery application. Its one task is in `vlbihub.jobs.tasks`."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "vlbihub.settings")

app = Celery("vlbihub", include=["vlbihub.jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
