from django.urls import path

from vlbihub.sessions import comments, uploading, views

app_name = "sessions"
urlpatterns = [
    path("upload/", uploading.upload, name="upload"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/solving/", uploading.solving, name="solving"),
    path("<int:pk>/network.json", views.network_figure, name="network"),
    path("<int:pk>/original", views.original, name="original"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/comment/", comments.add, name="comment"),
    path("comments/<int:pk>/delete/", comments.delete, name="delete-comment"),
]
