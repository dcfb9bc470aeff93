"""The demonstration's gravity survey: a short valley road, driven out and back."""

from estimation.formats.inertial.writer import survey_zip
from estimation.formats.input_file import InputFile
from estimation.gravity.simulation.scenario import SurveyScenario
from vlbihub.demo.material import Demo
from vlbihub.surveys.importing import import_file, survey_of

SCENARIO = SurveyScenario.build("short", {"lever_arm_m": "0.1,0,-0.4", "bad_fixes": 0.005})


def demonstrate(demo: Demo) -> None:
    from estimation.gravity.simulation.simulator import Simulation  # Only this step needs it.

    (run,) = Simulation.of(SCENARIO).runs()
    file, _ = import_file(demo.project, InputFile(survey_zip(run), "Valley road.zip"), demo.author)
    survey_of(file, demo.author, batch=True)
