import hashlib
import secrets

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """`is_superuser` marks an administrator of the site. It opens no project."""

    def __str__(self) -> str:
        return self.get_full_name() or self.username


class Attempt(models.Model):
    """A recent try to log in, or to have a password reset. See `throttling`."""

    name = models.CharField(max_length=64)
    address = models.CharField(max_length=64)
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Attempt at {self.at}"


def token_digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


class ApiToken(models.Model):
    """Only a digest is kept, so the database cannot give a token away. Deleting the row revokes it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=8)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: User, name: str) -> str:
        """Store a new token, and return the only copy of its secret."""
        secret = secrets.token_hex(20)
        cls.objects.create(user=user, name=name, prefix=secret[:6], digest=token_digest(secret))
        return secret
