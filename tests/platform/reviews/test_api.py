from vlbihub.editing.recording import record


def test_a_whole_review(comparison, owner, analyst, api_of, solve):
    home, author, reviewer = f"/api/reviews/{comparison.pk}/", api_of(owner), api_of(analyst)
    assert author.get(home).json()["state"] == "open"
    assert author.put(f"{home}reviewers/", {"reviewers": ["nobody"]}, format="json").status_code == 400
    author.put(f"{home}reviewers/", {"reviewers": ["analyst"]}, format="json")
    assert [api.get("/api/reviews/?waiting=true").json()["count"] for api in (author, reviewer)] == [0, 1]

    pin = {"station": comparison.stations[0], "start": "2020-01-06T02:00+01:00", "end": "2020-01-06T02:00Z"}
    thread = reviewer.post(f"{home}comments/", {"text": "A jump?", **pin}).json()
    assert thread["start"] == "2020-01-06T01:00:00Z"
    assert author.post(f"{home}comments/", {"text": "No.", "reply_to": thread["id"]}).status_code == 201
    review = author.post(f"{home}resolve/", {"comment": thread["id"]}, format="json").json()
    assert [(c["reply_to"], c["is_resolved"]) for c in review["comments"]] == [
        (None, True),
        (thread["id"], False),
    ]

    reviewer.post(f"{home}verdicts/", {"decision": "approved", "fingerprint": review["fingerprint"]})
    assert author.get("/api/reviews/?state=approved").json()["count"] == 1
    record(comparison.session, owner, {"kind": "reject", "observations": [1]})
    solve()
    (verdict,) = author.get(home).json()["verdicts"]
    assert verdict["is_outdated"]
    assert verdict["changes"][0]["change"]["zwd_rms_mm"] > 0


def test_only_its_author_edits_a_comment_and_the_history_keeps_both_wordings(
    comparison, owner, analyst, viewer, api_of, client_of
):
    home, author = f"/api/reviews/{comparison.pk}/", api_of(analyst)
    first = author.post(f"{home}comments/", {"text": "A jupm, @owner?"}).json()
    assert first["edited_at"] is None
    address, page = f"{home}comments/{first['id']}/", f"/reviews/{comparison.pk}/comments/{first['id']}/"
    assert api_of(owner).patch(address, {"text": "Mine now"}).status_code == 404
    assert client_of(owner).post(page, {"text": "Mine now"}).status_code == 404
    assert author.patch(address, {"text": " "}).status_code == 400
    assert author.patch(address, {"text": "A jump, @owner?"}).json()["edited_at"]
    assert "edited" in client_of(analyst).post(page, {"text": "A jump, @owner and @viewer?"}).text

    history = [event["text"].split(": ")[1] for event in author.get(home).json()["history"]]
    assert history == ["A jupm, @owner?", "A jump, @owner?", "A jump, @owner and @viewer?"]
    assert [api_of(user).get("/api/notifications/").json()["count"] for user in (owner, viewer)] == [1, 1]


def test_a_refusal_has_the_mark_by_which_the_browser_keeps_the_draft(comparison, owner, client_of):
    page = (
        client_of(owner).post(f"/reviews/{comparison.pk}/comment/", {"text": "Long <i>", "station": "X"}).text
    )
    assert "data-refusal>The comparison has no station X" in page


def test_an_outsider_reaches_nothing_and_a_viewer_only_reads(
    comparison, owner, viewer, outsider, api_of, client_of
):
    home, pages = f"/api/reviews/{comparison.pk}/", f"/reviews/{comparison.pk}/"
    wish = {
        "text": "x",
        "decision": "approved",
        "fingerprint": comparison.fingerprint,
        "comment": 1,
        "comment_id": 1,
    }
    verdict = api_of(owner).post(f"{home}verdicts/", wish).json()["id"]
    for user, reading, writing in ((viewer, 200, 403), (outsider, 404, 404)):
        api, client = api_of(user), client_of(user)
        reads = [
            api.get(home),
            client.get(f"{pages}panel/"),
            client.get(f"{pages}verdicts/{verdict}/changes/"),
        ]
        writes = [api.put(f"{home}reviewers/", {"reviewers": []}, format="json")]
        writes += [api.post(f"{home}{part}/", wish) for part in ("comments", "resolve", "verdicts", "reopen")]
        for part in ("comment", "resolve", "verdict", "reviewers", "reopen"):
            writes.append(client.post(f"{pages}{part}/", wish))
        assert {answer.status_code for answer in reads} == {reading}
        assert {answer.status_code for answer in writes} == {writing}
        assert api.get("/api/reviews/").json()["count"] == (user == viewer)
        assert (comparison.title in client.get("/reviews/").text) == (user == viewer)
