import re

import pytest
from django.utils import timezone

from vlbihub.accounts import throttling
from vlbihub.accounts.models import Attempt

PASSWORD = "a good long password"


@pytest.fixture
def ada(make_user):
    user = make_user("ada")
    user.set_password(PASSWORD)
    user.save()
    return user


def log_in(client, password, name="ada", **request):
    return client.post("/accounts/login/", {"username": name, "password": password}, **request).status_code


def test_after_five_wrong_passwords_even_the_right_one_must_wait(client, ada):
    assert [log_in(client, "wrong") for _ in range(6)] == [200] * 5 + [429]
    assert log_in(client, PASSWORD) == 429
    Attempt.objects.update(at=timezone.now() - throttling.WINDOW)
    assert log_in(client, PASSWORD) == 302


def test_guesses_from_one_address_do_not_lock_out_another(client, ada):
    for _ in range(6):
        log_in(client, "wrong")
    assert log_in(client, PASSWORD, REMOTE_ADDR="127.0.0.2") == 302


def test_one_address_cannot_try_name_after_name(client, ada, monkeypatch):
    monkeypatch.setattr(throttling, "MOST_FROM_AN_ADDRESS", 3)
    assert [log_in(client, "wrong", f"user{i}") for i in range(4)] == [200, 200, 200, 429]


@pytest.mark.parametrize("behind_a_proxy", [False, True])
def test_a_client_cannot_choose_its_own_address(client, ada, settings, behind_a_proxy):
    settings.IS_HTTPS = behind_a_proxy
    seen = ", 127.0.0.9" if behind_a_proxy else ""
    claims = [{"X-Forwarded-For": f"127.0.1.{i}{seen}"} for i in range(6)]
    assert [log_in(client, "wrong", headers=claim) for claim in claims][-1] == 429


def test_a_mailed_link_sets_a_password_once(client, ada, settings, mailoutbox):
    settings.MAIL_IS_CONFIGURED = True
    answers = [
        client.post("/accounts/forgotten/", {"email": to}) for to in ("ADA@example.org", "no@example.org")
    ]
    assert answers[0].url == answers[1].url
    [mail] = mailoutbox
    assert mail.to == [ada.email]
    link = re.search(rf"{settings.SITE_URL}(\S+)", mail.body)[1]
    client.post(
        client.get(link).url, {"new_password1": "another password", "new_password2": "another password"}
    )
    assert "no longer works" in client.get(link).text
    assert (log_in(client, PASSWORD), log_in(client, "another password")) == (200, 302)


def test_nobody_is_flooded_with_links(client, ada, settings, mailoutbox):
    settings.MAIL_IS_CONFIGURED = True
    for _ in range(7):
        answer = client.post("/accounts/forgotten/", {"email": ada.email})
    assert (answer.status_code, len(mailoutbox)) == (429, 5)


def test_a_site_without_mail_says_what_to_do_instead(client, ada, mailoutbox):
    assert "vlbihub password" in client.post("/accounts/forgotten/", {"email": ada.email}).text
    assert mailoutbox == []
