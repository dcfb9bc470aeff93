"""One value of a sound request is replaced by anything. The answer is a result or a refusal, not a crash."""

import copy
import json
import os

from django.db import transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from harness.posted_scans import posted_scan, posted_stations

ODD = st.sampled_from([None, True, "", "nan", "\0", "\ud800", 10**30, 1e308, "9999-12-31T23:59:59-23:00"])
SCALARS = (
    ODD | st.integers(-10, 1000) | st.floats(allow_nan=False, allow_infinity=False) | st.text(max_size=8)
)
ANYTHING = SCALARS | st.lists(SCALARS, max_size=3) | st.dictionaries(st.text(max_size=4), SCALARS, max_size=2)


def damaged(body, data):
    body = holder = copy.deepcopy(body)
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 5)) == 5:
            holder[key] = data.draw(ANYTHING)
            return body
        holder = holder[key]


def test_damaged_json_is_taken_or_refused(api_of, analyst, session):
    api, observed = api_of(analyst), session.read()
    chosen = {
        "preset": "published",
        "settings": {"models_off": ["pole_tide"], "zwd_psd_by_station": {"A": 3}},
    }
    opening = {"name": "Tonight", "stations": posted_stations(observed), **chosen}
    stream = api.post("/api/streams/", opening, format="json").json()["id"]
    scans = f"/api/streams/{stream}/scans/"
    api.post(scans, posted_scan(observed, 0), format="json")
    edit = {"session": session.pk, "station": session.stations[0], "note": "Why"}
    requests = [
        ("/api/streams/", opening),
        (scans, posted_scan(observed, 1)),
        ("/api/streams/replay/", {"session": session.pk, "duration_s": 1}),
        ("/api/solutions/", {"session": session.pk, **chosen}),
        ("/api/edits/", edit | {"kind": "reject", "observations": [1]}),
        ("/api/edits/", edit | {"kind": "add_break", "epoch": session.end.isoformat()}),
    ]

    @settings(
        max_examples=int(os.environ.get("FUZZ_CASES", 100)),
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.sampled_from(requests), st.data())
    def answer(request, data):
        url, body = request
        with transaction.atomic():
            response = api.post(url, json.dumps(damaged(body, data)), content_type="application/json")
            transaction.set_rollback(True)
        assert response.status_code in (200, 201, 400, 404)

    answer()
