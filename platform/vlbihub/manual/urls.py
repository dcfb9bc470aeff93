from django.urls import path

from vlbihub.manual import views

app_name = "manual"
urlpatterns = [
    path("", views.page, name="index"),
    path("<slug:name>.md", views.page, name="page"),
    path("images/<slug:name>.png", views.image, name="image"),
]
