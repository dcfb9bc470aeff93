from django.urls import path

from vlbihub.retention import views

app_name = "retention"
urlpatterns = [path("projects/<int:pk>/", views.project_page, name="project")]
