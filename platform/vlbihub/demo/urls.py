from django.urls import path

from vlbihub.demo import views

app_name = "demo"
urlpatterns = [path("join/", views.join, name="join")]
