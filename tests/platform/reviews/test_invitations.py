import pytest
from django.utils import timezone

from vlbihub.reviews.invitations import invite

ACCOUNT = {"username": "newcomer", "password1": "long-enough-42", "password2": "long-enough-42"}


def roles(project):
    return dict(project.memberships.values_list("user__username", "role"))


def test_a_link_lets_one_newcomer_in(project, owner, outsider, client, client_of, api_of):
    link = api_of(owner).post("/api/invitations/", {"role": "viewer"}).json()["link"]
    assert "link" not in api_of(owner).get("/api/invitations/").json()["results"][0]
    assert "Join Test project" in client.get(link).text
    assert client.post(link, ACCOUNT | {"password2": "other"}).status_code == 200
    assert client.post(link, ACCOUNT).url == project.get_absolute_url()
    assert client_of(outsider).post(link).status_code == 404
    assert roles(project) == {"owner": "owner", "newcomer": "viewer"}


def test_a_link_never_lowers_a_role(project, owner, viewer, client_of):
    _, path = invite(project, owner, "analyst")
    for user in (owner, viewer):
        client_of(user).post(path)
    assert roles(project) == {"owner": "owner", "viewer": "analyst"}


@pytest.mark.parametrize("fate", ["expired", "revoked", "its maker is no owner"])
def test_a_link_lapses(project, owner, outsider, client_of, fate):
    invitation, path = invite(project, owner)
    if fate == "expired":
        project.invitations.update(expires_at=timezone.now())
    elif fate == "revoked":
        client_of(owner).post(f"/reviews/invitations/{invitation.pk}/revoke/")
    else:
        project.memberships.update(role="analyst")
    answer = client_of(outsider).post(path)
    assert answer.status_code == 404
    assert project.name not in answer.text


def test_only_owners_invite(project, owner, analyst, outsider, client_of, api_of):
    invitation, _ = invite(project, owner)
    for user, status in ((analyst, 403), (outsider, 404)):
        api, client = api_of(user), client_of(user)
        answers = [
            api.post("/api/invitations/", {"project": project.pk}),
            api.delete(f"/api/invitations/{invitation.pk}/"),
            client.post(f"/reviews/invitations/new/{project.pk}/", {"role": "owner"}),
            client.post(f"/reviews/invitations/{invitation.pk}/revoke/"),
        ]
        assert {answer.status_code for answer in answers} == {status}
        assert api.get("/api/invitations/").json()["count"] == 0
