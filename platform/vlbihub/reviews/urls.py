from django.urls import path

from vlbihub.reviews import panel, views

app_name = "reviews"
urlpatterns = [
    path("", views.review_list, name="list"),
    path("<int:pk>/panel/", panel.show, name="panel"),
    path("<int:pk>/comment/", panel.comment, name="comment"),
    path("<int:pk>/comments/<int:comment_pk>/", panel.edit_comment, name="edit-comment"),
    path("<int:pk>/resolve/", panel.resolve, name="resolve"),
    path("<int:pk>/verdict/", panel.decide, name="decide"),
    path("<int:pk>/reviewers/", panel.assign, name="assign"),
    path("<int:pk>/reopen/", panel.reopen, name="reopen"),
    path("<int:pk>/verdicts/<int:verdict_pk>/changes/", panel.changes, name="changes"),
    path("notifications/", views.notifications, name="notifications"),
    path("notifications/<int:pk>/", views.open_notification, name="notification"),
    path("invitations/new/<int:project_pk>/", views.invite, name="invite"),
    path("invitations/<int:pk>/revoke/", views.revoke, name="revoke"),
    path("join/<slug:secret>/", views.join, name="join"),
]
