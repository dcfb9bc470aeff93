from django.urls import path

from vlbihub.reference import views

app_name = "reference"
urlpatterns = [
    path("", views.file_list, name="list"),
    path("upload/", views.upload, name="upload"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/original/", views.original, name="original"),
    path("<int:pk>/use/", views.change_use, {"active": True}, name="use"),
    path("<int:pk>/withdraw/", views.change_use, {"active": False}, name="withdraw"),
]
