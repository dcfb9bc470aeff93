from django.urls import path

from vlbihub.solutions import record_views, series_views, session_list, views

app_name = "solutions"
urlpatterns = [
    path("new/<int:session_pk>/", views.solve, name="solve"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/refresh/", views.refresh, name="refresh"),
    path("<int:pk>/adopt/", record_views.adopt, name="adopt"),
    path("<int:pk>/side-by-side/", record_views.side_by_side, name="side-by-side"),
    path("withdraw/<int:session_pk>/", record_views.withdraw, name="withdraw"),
    path("affected-by/<int:pk>/", record_views.affected, name="affected"),
    path("of-project/<int:pk>/eop.<slug:extension>", series_views.project_series, name="eop-series"),
    path("bulk/solve/", session_list.solve, name="bulk-solve"),
    path("bulk/adopt/", session_list.adopt, name="bulk-adopt"),
    path("bulk/download/", session_list.download, name="bulk-download"),
    path("<int:pk>/series.json", views.series, name="series"),
    path("<int:pk>/residuals.json", views.residuals, name="residuals"),
    path("<int:pk>/baselines.json", views.baselines, name="baselines"),
    path("<int:pk>/files/<str:name>", views.output_file, name="file"),
    path("<int:pk>/<slug:tab>/", views.detail, name="tab"),
]
# Served under /sessions/, in that app's namespace.
session_urlpatterns = [path("", session_list.session_list, name="list")]
