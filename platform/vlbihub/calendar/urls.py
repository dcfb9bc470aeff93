from django.urls import path

from vlbihub.calendar import views

app_name = "calendar"
urlpatterns = [path("", views.year, name="year")]
