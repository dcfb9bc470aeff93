from django.urls import path

from vlbihub.comparisons import views

app_name = "comparisons"
urlpatterns = [
    path("", views.comparison_list, name="list"),
    path("new/", views.create, name="create"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/network/", views.overview, name="overview"),
    path("<int:pk>/figures/<slug:name>/", views.figure, name="figure"),
    path("<int:pk>/values.csv", views.values_table, name="values"),
    path("<int:pk>/statistics.csv", views.statistics_table, name="statistics-table"),
    path("<int:pk>/solve/", views.solve, name="solve"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
