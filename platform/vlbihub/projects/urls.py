from django.urls import path

from vlbihub.projects import views

app_name = "projects"
urlpatterns = [
    path("", views.project_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/edit/", views.edit, name="edit"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/members/", views.set_role, name="set-role"),
    path("<int:pk>/members/<int:user_pk>/remove/", views.remove_member, name="remove-member"),
]
