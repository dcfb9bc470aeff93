from django.urls import path

from vlbihub.noise import views

app_name = "noise"
urlpatterns = [
    path("", views.noise_model_list, name="list"),
    path("new/<int:project_pk>/", views.create, name="create"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/zwd.json", views.allan_plot, {"kind": "zwd"}, name="zwd-plot"),
    path("<int:pk>/clock.json", views.allan_plot, {"kind": "clock"}, name="clock-plot"),
    path("<int:pk>/map.json", views.map_plot, name="map"),
    path("<int:pk>/stations.csv", views.table, name="table"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
