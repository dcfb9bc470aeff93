"""Comparisons get the key of `core.staleness.Recipe`. Verdicts that held keep holding."""

import hashlib
import json
from typing import Any

from django.db import migrations


def _key(comparison: Any) -> str:
    inputs = {
        "solutions": sorted(comparison.solutions.values_list("pk", "key")),
        "series": sorted(
            comparison.external_series.values_list(
                "pk", "file__checksum", "file__label", "file__technique", "stations", "position_m"
            )
        ),
    }
    settings = {"span": [comparison.start.timestamp(), comparison.end.timestamp()]}
    return hashlib.sha256(json.dumps(["", settings, inputs, 1], sort_keys=True).encode()).hexdigest()


def _change_keys(apps: Any, schema_editor: Any) -> None:
    comparisons, reviews, verdicts = (
        apps.get_model(name).objects for name in ("comparisons.Comparison", "reviews.Review", "reviews.Verdict")
    )
    for comparison in comparisons.exclude(fingerprint=""):
        own, key = comparison.pk, _key(comparison)
        for rows in (comparisons.filter(pk=own), reviews.filter(pk=own), verdicts.filter(review=own)):
            rows.filter(fingerprint=comparison.fingerprint).update(fingerprint=key)
    # A restore runs all migrations in one transaction, and no table can be altered while checks are pending.
    schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [("reviews", "0001_initial")]
    operations = [migrations.RunPython(_change_keys)]
