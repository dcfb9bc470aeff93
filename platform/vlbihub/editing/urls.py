from django.urls import path

from vlbihub.editing import views

app_name = "editing"
urlpatterns = [
    path("new/<int:session_pk>/", views.add, name="add"),
    path("<int:pk>/undo/", views.undo, name="undo"),
]
