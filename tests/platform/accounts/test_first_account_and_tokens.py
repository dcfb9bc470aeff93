import pytest
from django.forms import model_to_dict

from estimation.errors import InputError
from vlbihub.accounts.first_account import setup_link
from vlbihub.accounts.models import ApiToken, User
from vlbihub.projects.users import add_user

NEW_ACCOUNT = {"username": "first", "password1": "correct horse", "password2": "correct horse"}


def test_the_link_makes_one_administrator_and_then_leads_nowhere(client, db):
    link = setup_link()
    assert client.post("/accounts/setup/guess/", NEW_ACCOUNT).status_code == 404
    assert client.post(link, NEW_ACCOUNT).url == "/"
    user = User.objects.get()
    assert user.is_superuser
    assert user.memberships.get().role == "owner"
    assert client.post(link, NEW_ACCOUNT | {"username": "second"}).status_code == 404
    assert setup_link() is None


def test_a_token_is_shown_once_stored_hashed_and_revocable(client, client_of, owner, outsider):
    secret = client_of(owner).post("/accounts/tokens/", {"name": "script"}).context["secret"]
    token = ApiToken.objects.get()
    assert secret not in str(model_to_dict(token))
    assert secret not in client_of(owner).get("/accounts/tokens/").text

    def status():
        return client.get("/api/projects/", headers={"Authorization": f"Token {secret}"}).status_code

    assert client_of(outsider).post(f"/accounts/tokens/{token.pk}/revoke/").status_code == 404
    assert status() == 200
    client_of(owner).post(f"/accounts/tokens/{token.pk}/revoke/")
    assert status() == 401


@pytest.mark.parametrize(("name", "cause"), [("owner", "already exists"), ("two words", "valid username")])
def test_a_name_that_cannot_be_used_is_refused(owner, name, cause):
    with pytest.raises(InputError, match=cause):
        add_user(name, password=None)
