from django.urls import path

from vlbihub.realtime import views

app_name = "realtime"
urlpatterns = [
    path("", views.stream_list, name="list"),
    path("replay/<int:session_pk>/", views.replay, name="replay"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/figure.json", views.figure, name="figure"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
