from django.urls import path

from vlbihub.loading import views

app_name = "loading"
urlpatterns = [
    path("", views.overview, name="list"),
    path("upload/<int:project_pk>/", views.upload, name="upload"),
    path("project/<int:project_pk>/", views.station, name="station"),
    path("project/<int:project_pk>/series.json", views.series_plot, name="series-plot"),
    path("project/<int:project_pk>/noise.json", views.noise_plot, name="noise-plot"),
    path("<int:pk>/original/", views.original, name="original"),
    path("<int:pk>/switch/", views.switch, name="switch"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
