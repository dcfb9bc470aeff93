from django.urls import path

from vlbihub.surveys import views

app_name = "surveys"
urlpatterns = [
    path("", views.survey_list, name="list"),
    path("new/<int:project_pk>/", views.create, name="create"),
    path("files/<int:pk>/original/", views.original, name="original"),
    path("files/<int:pk>/delete/", views.delete_file, name="delete-file"),
    path("<int:pk>/", views.tab, {"name": "detail"}, name="detail"),
    path("<int:pk>/runs/", views.tab, {"name": "runs"}, name="runs"),
    path("<int:pk>/details/", views.tab, {"name": "facts"}, name="facts"),
    *(
        path(f"<int:pk>/{kind}.json", views.plot, {"kind": kind}, name=f"{kind}-plot")
        for kind in ("profile", "track", "levelling", "innovations", "biases")
    ),
    path("<int:pk>/files/<str:name>", views.file, name="file"),
    path("<int:pk>/change/", views.change, name="change"),
    path("<int:pk>/rerun/", views.rerun, name="rerun"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
