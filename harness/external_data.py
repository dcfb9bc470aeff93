"""External data for tests of the site."""

import numpy as np
from django.core.files.uploadedfile import SimpleUploadedFile

from harness.troposphere_files import delay_table


def as_file(content, name="series.csv"):
    return SimpleUploadedFile(name, content if isinstance(content, bytes) else content.encode())


def send(api, content, name="series.csv", status=201, **fields):
    response = api.post("/api/external/", {"file": as_file(content, name), **fields})
    assert response.status_code == status, response.content
    return response.json()


def wavy_table(station="ABCD", start="2020-01-01", hours=24, step_min=10, bias_mm=0.0):
    minutes = np.arange(0, 60 * hours, step_min)
    epoch = np.datetime64(start, "s") + minutes.astype("timedelta64[m]")
    return delay_table({station: (epoch, 100 + bias_mm + 10 * np.sin(minutes / 200))})


def statistics_by_name(api, comparison_id, **view):
    response = api.get(f"/api/comparisons/{comparison_id}/statistics/", view)
    assert response.status_code == 200, response.content
    return {series["name"]: series["statistics"] for series in response.json()["series"]}
