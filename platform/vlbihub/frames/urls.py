from django.urls import path

from vlbihub.frames.views import breaks, comparing, making, results

app_name = "frames"
urlpatterns = [
    path("", making.frame_list, name="list"),
    path("new/<int:project_pk>/", making.create, name="create"),
    path("compare/", comparing.compare, name="compare"),
    path("files/", making.file_list, name="files"),
    path("files/<int:pk>/original/", making.original, name="original"),
    path("files/<int:pk>/delete/", making.delete_file, name="delete-file"),
    path("<int:pk>/", results.detail, name="detail"),
    path("<int:pk>/map.json", results.map_plot, name="map"),
    path("<int:pk>/station/", results.station, name="station"),
    *(
        path(f"<int:pk>/station/{kind}.json", results.station_plot, {"kind": kind}, name=f"{kind}-plot")
        for kind in ("series", "noise", "velocity")
    ),
    path("<int:pk>/predict/", results.predict, name="predict"),
    path("<int:pk>/details/", results.facts, name="facts"),
    path("<int:pk>/files/<str:name>", results.file, name="file"),
    path("<int:pk>/breaks/", breaks.break_list, name="breaks"),
    path("<int:pk>/breaks/add/", breaks.add, name="add-break"),
    path("<int:pk>/breaks/import/", breaks.import_list, name="import-breaks"),
    path("<int:pk>/breaks/<int:break_pk>/remove/", breaks.remove, name="remove-break"),
    path("<int:pk>/change/", making.change, name="change"),
    path("<int:pk>/rerun/", making.rerun, name="rerun"),
    path("<int:pk>/apriori/", making.apriori, name="apriori"),
    path("<int:pk>/delete/", making.delete, name="delete"),
]
