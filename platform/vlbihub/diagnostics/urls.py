from django.urls import path

from vlbihub.diagnostics import views

app_name = "diagnostics"
urlpatterns = [
    path("stations/", views.stations, name="stations"),
    path("stations/<int:project_pk>/", views.station, name="station"),
    path("earth-orientation/", views.earth_orientation, name="earth-orientation"),
]
