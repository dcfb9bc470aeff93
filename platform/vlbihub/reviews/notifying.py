"""Notifications on the site, and their copies by mail."""

import logging
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail import get_connection, send_mail
from django.utils import timezone
from django.utils.text import Truncator

from vlbihub.accounts.models import User
from vlbihub.projects.models import Project, Role
from vlbihub.reviews.models import Notification

_MAILS_PER_TICK = 20
_TIMEOUT_S = 10
_RETRY_AFTER = timedelta(minutes=5)
_GIVE_UP_AFTER = timedelta(days=1)
logger = logging.getLogger(__name__)


def send_notification(
    users: Iterable[User], project: Project, text: str, link: str, quotation: str = ""
) -> None:
    """Only members hear of anything. Mail is left to the scheduler, so no page waits for a mail server."""
    Notification.objects.bulk_create(
        Notification(
            user=user,
            project=project,
            text=text,
            quotation=Truncator(quotation).chars(500),
            link=link,
            mail_due_at=timezone.now() if settings.MAIL_IS_CONFIGURED and user.email else None,
        )
        for user in project.members.filter(pk__in=[user.pk for user in users], is_active=True)
    )


def mail_notifications(now: datetime) -> None:
    """Must be called in a transaction. A failure ends the round, since the server may be away."""
    due = Notification.objects.filter(mail_due_at__lte=now).order_by("mail_due_at")
    for notification in due.select_for_update(skip_locked=True)[:_MAILS_PER_TICK]:
        row = Notification.objects.filter(pk=notification.pk)
        try:
            if notification.project.allows(notification.user, Role.VIEWER):
                _mail(notification)
        except (OSError, ValueError) as error:
            logger.warning("A mail to %s could not be sent: %s", notification.user.username, error)
            row.update(
                mail_due_at=now + _RETRY_AFTER if now - notification.created_at < _GIVE_UP_AFTER else None
            )
            return
        row.update(mail_due_at=None)


def _mail(notification: Notification) -> None:
    subject = Truncator(" ".join(notification.text.split())).chars(150)
    paragraphs = [notification.text, notification.quotation, f"{settings.SITE_URL}{notification.link}"]
    send_mail(
        f"[vlbihub] {subject}",
        "\n\n".join(filter(None, paragraphs)),
        from_email=None,
        recipient_list=[notification.user.email],
        connection=get_connection(timeout=_TIMEOUT_S),
    )
