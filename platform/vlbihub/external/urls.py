from django.urls import path

from vlbihub.external import views

app_name = "external"
urlpatterns = [
    path("", views.file_list, name="list"),
    path("upload/", views.upload, name="upload"),
    path("save/", views.save_all, name="save-all"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/answer/", views.answer, name="answer"),
    path("<int:pk>/figure/", views.figure, name="figure"),
    path("<int:pk>/original/", views.original, name="original"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
