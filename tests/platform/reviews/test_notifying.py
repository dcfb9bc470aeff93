from datetime import timedelta
from smtplib import SMTPException

import pytest
from django.utils import timezone

from vlbihub.reviews.notifying import mail_notifications, send_notification


@pytest.fixture
def with_mail(settings, mailoutbox):
    settings.MAIL_IS_CONFIGURED = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    return mailoutbox


def test_a_mail_goes_out_once_to_members_with_an_address(
    project, owner, analyst, viewer, outsider, with_mail
):
    analyst.email = ""
    analyst.save()
    send_notification([owner, analyst, viewer, outsider], project, "Look\nBcc: x", "/there/", "<b>Why</b>")
    project.memberships.filter(user=viewer).delete()
    for _ in range(2):
        mail_notifications(timezone.now())
    (mail,) = with_mail
    assert (mail.to, mail.subject) == ([owner.email], "[vlbihub] Look Bcc: x")
    assert mail.body.endswith("<b>Why</b>\n\nhttp://127.0.0.1:8000/there/")
    assert mail.message().get_content_type() == "text/plain"


def test_a_mail_server_that_is_away_is_tried_again(project, owner, with_mail, monkeypatch):
    def refuse(*_):
        raise SMTPException("away")

    send_notification([owner], project, "News", "/")
    with monkeypatch.context() as patch:
        patch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", refuse)
        mail_notifications(timezone.now())
    mail_notifications(timezone.now())
    assert with_mail == []
    mail_notifications(timezone.now() + timedelta(minutes=6))
    assert len(with_mail) == 1


def test_without_mail_there_is_only_the_site(project, owner, analyst, client_of, api_of, mailoutbox):
    send_notification([owner], project, "<b>News</b>", "/reviews/")
    mail_notifications(timezone.now())
    assert mailoutbox == []
    assert "&lt;b&gt;News" in client_of(owner).get("/reviews/notifications/").text
    (unread,) = api_of(owner).get("/api/notifications/?is_read=false").json()["results"]
    path = f"/reviews/notifications/{unread['id']}/"
    assert client_of(analyst).get(path).status_code == 404
    assert api_of(analyst).get("/api/notifications/").json()["count"] == 0
    assert client_of(owner).get(path).url == "/reviews/"
    assert api_of(owner).get("/api/notifications/?is_read=false").json()["count"] == 0
