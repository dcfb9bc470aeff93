from django.urls import path

from vlbihub.solutions import views

app_name = "solutions"
urlpatterns = [
    path("<int:pk>/", views.detail, name="detail"),
]
