"""Versions and precedence in the database, and what they do to solutions."""

import pytest

from estimation.errors import InputError
from estimation.session.settings import Settings
from harness import reference_files as files
from harness.simulated import small_ngs
from vlbihub.reference.models import StoredFile
from vlbihub.reference.store import add_file, library_for, set_active
from vlbihub.sessions.importing import import_session
from vlbihub.solutions.requesting import request_solution, stale_because

STATIONS = files.new_year_session().stations


def ocean_loading(m2_up_m):
    return files.blq(STATIONS, m2_up_m).encode()


def stored_session(project, start):
    return import_session(project, small_ngs(start=start, hours=4), f"{start}.ngs", solve=False)[0]


def checksums(project):
    return [file.checksum for file in library_for(project).files]


def test_a_file_of_the_same_name_is_the_next_version(project):
    first, _ = add_file(project, "loading.blq", ocean_loading(0.01))
    assert add_file(project, "copy.blq", ocean_loading(0.01)) == (first, False)
    second, is_new = add_file(project, "loading.blq", ocean_loading(0.02))
    assert (second.version, is_new, second.summary) == (2, True, "5 stations")
    assert checksums(project) == [second.checksum]
    set_active(first, True)
    assert checksums(project) == [first.checksum]
    assert first.content() == ocean_loading(0.01)


def test_an_older_frame_goes_behind_a_newer_one_until_it_is_put_to_use(project):
    newer, _ = add_file(project, "newer.ssc", files.ssc(STATIONS).encode())
    older, _ = add_file(project, "older.ssc", files.ssc(STATIONS, "ITRF2008", 2005.0).encode())
    assert checksums(project) == [older.checksum, newer.checksum]
    set_active(older, True)
    assert checksums(project) == [newer.checksum, older.checksum]


def test_a_projects_files_overrule_the_sites_and_reach_no_other_project(project, outsider):
    own, _ = add_file(project, "own.blq", ocean_loading(0.01))
    shared, _ = add_file(None, "site.blq", ocean_loading(0.02))
    assert checksums(project) == [shared.checksum, own.checksum]
    assert checksums(outsider.projects.get()) == [shared.checksum]
    project.is_demo = True
    assert checksums(project) == [own.checksum]


def test_a_damaged_file_is_not_stored(project):
    with pytest.raises(InputError, match=r"loading\.blq: Line 2 is damaged"):
        add_file(project, "loading.blq", ocean_loading(0.01).replace(b"30.0", b"3O.0", 1))
    assert not StoredFile.objects.exists()


def test_a_solution_uses_the_files_of_its_request_even_if_they_are_replaced(project, run_jobs):
    first, _ = add_file(project, "loading.blq", ocean_loading(0.001))
    add_file(project, "unrelated.txt", files.gravitational_deformation("ELSEWHER").encode())
    solution, _ = request_solution(stored_session(project, "2020-01-01T00:00:00"), Settings())
    add_file(project, "loading.blq", ocean_loading(0.002))
    run_jobs()
    solution.refresh_from_db()
    assert solution.result().references == (first.checksum,)
    assert solution.result().models["ocean_loading"] == "loading.blq"
    assert stale_because(solution) == ["library"]


def test_a_new_loading_file_makes_exactly_the_affected_solutions_stale(project):
    add_file(None, "gpt3.grd", files.gpt3().encode())
    january, june = (stored_session(project, f"2020-{month}-01T00:00:00") for month in ("01", "06"))
    asked = [(january, Settings()), (june, Settings()), (january, Settings(models_off=("nontidal_loading",)))]
    solutions = [request_solution(*request)[0] for request in asked]
    load, _ = add_file(
        project, "load.csv", files.loading(STATIONS[0].name, ["2019-12-15", "2020-01-15"]).encode()
    )
    assert [stale_because(solution) for solution in solutions] == [["library"], [], []]
    set_active(load, False)
    assert stale_because(solutions[0]) == []
