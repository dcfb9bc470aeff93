from django.contrib.auth.views import LogoutView
from django.urls import path

from vlbihub.accounts import resetting, views

app_name = "accounts"
urlpatterns = [
    path("", views.profile, name="profile"),
    path("login/", views.Login.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("setup/<slug:code>/", views.setup, name="setup"),
    path("password/", views.password, name="password"),
    path("forgotten/", resetting.forgotten, name="forgotten"),
    path("reset/<uidb64>/<token>/", resetting.Reset.as_view(), name="reset"),
    path("tokens/", views.tokens, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="revoke-token"),
]
