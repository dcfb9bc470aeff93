from django.apps import AppConfig


class SessionsConfig(AppConfig):
    name = "vlbihub.sessions"
    # Django's own log-in sessions have the plain label.
    label = "vlbi_sessions"
