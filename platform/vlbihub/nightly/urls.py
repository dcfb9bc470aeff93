from django.urls import path

from vlbihub.nightly import views

app_name = "nightly"
urlpatterns = [
    path("", views.overview, name="list"),
    path("folders/", views.folders, name="folders"),
    path("projects/<int:pk>/", views.project_page, name="project"),
    path("projects/<int:pk>/edit/", views.edit, name="edit"),
    path("projects/<int:pk>/dry-run/", views.dry_run, name="dry-run"),
    path("projects/<int:pk>/run/", views.run_now, name="run"),
    path("runs/<int:pk>/", views.report, name="report"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("runs/<int:pk>/tick-all/", views.tick_all, name="tick-all"),
    path("entries/<int:pk>/", views.work_on, name="entry"),
]
