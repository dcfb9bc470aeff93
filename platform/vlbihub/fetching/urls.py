from django.urls import path

from vlbihub.fetching import views

app_name = "fetching"
urlpatterns = [
    path("banner/", views.banner, name="banner"),
    path("standard-set/", views.standard_set, name="standard_set"),
    path("subscription/", views.subscribe, name="subscribe"),
]
