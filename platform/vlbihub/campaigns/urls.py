from django.urls import path

from vlbihub.campaigns import adding, study_views, views

app_name = "campaigns"
urlpatterns = [
    path("", views.campaign_list, name="list"),
    path("new/<int:project_pk>/", views.create, name="create"),
    path("add-sessions/", adding.add_ticked, name="add-sessions"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", views.edit, name="edit"),
    path("<int:pk>/refresh/", views.refresh, name="refresh"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/progress/", views.progress, name="progress"),
    *(
        path(f"<int:pk>/{subject}.json", views.series_plot, {"subject": subject}, name=f"{subject}-plot")
        for subject in ("coordinates", "baseline", "eop")
    ),
    path("<int:pk>/files/<str:name>", views.table, name="table"),
    path("<int:pk>/variants/new/", views.add_variant, name="add-variant"),
    path("<int:pk>/studies/new/<slug:kind>/", study_views.create, name="new-study"),
    path("<int:pk>/<slug:tab>/", views.detail, name="tab"),
    path("variants/<int:pk>/delete/", views.remove_variant, name="remove-variant"),
    path("studies/<int:pk>/", study_views.detail, name="study"),
    path("studies/<int:pk>/plot.json", study_views.plot, name="study-plot"),
    path("studies/<int:pk>/files/<str:name>", study_views.table, name="study-table"),
    path("studies/<int:pk>/again/", study_views.run_again, name="run-again"),
    path("studies/<int:pk>/delete/", study_views.delete, name="delete-study"),
]
