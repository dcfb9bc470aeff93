from vlbihub.jobs.models import Job
from vlbihub.projects.models import Project, Role
from vlbihub.sessions.models import Session


def test_each_role_includes_the_lower_ones(project, owner, analyst, viewer, outsider):
    allowed = [[project.allows(user, role) for role in Role] for user in (outsider, viewer, analyst, owner)]
    assert [sum(row) for row in allowed] == [0, 1, 2, 3]


def test_only_an_owner_changes_roles(client_of, project, owner, analyst, outsider):
    url, change = f"/projects/{project.pk}/members/", {"user": "outsider", "role": "viewer"}
    assert client_of(outsider).post(url, change).status_code == 404
    assert client_of(analyst).post(url, change).status_code == 403
    client_of(owner).post(url, change)
    assert project.memberships.get(user=outsider).role == "viewer"


def test_the_last_owner_can_neither_leave_nor_step_down(client_of, project, owner, viewer):
    client = client_of(owner)
    client.post(f"/projects/{project.pk}/members/", {"user": "owner", "role": "viewer"})
    page = client.post(f"/projects/{project.pk}/members/{owner.pk}/remove/", follow=True)
    assert "needs an owner" in page.text
    client_of(viewer).post(f"/projects/{project.pk}/members/{viewer.pk}/remove/")
    assert list(project.memberships.values_list("user", "role")) == [(owner.pk, "owner")]


def test_deleting_a_project_takes_its_name_and_removes_everything(client_of, project, owner, solution):
    client, url = client_of(owner), f"/projects/{project.pk}/delete/"
    client.post(url, {"confirmation": "something else"})
    assert Project.objects.exists()
    client.post(url, {"confirmation": project.name})
    assert not any(model.objects.exists() for model in (Project, Session, Job))
