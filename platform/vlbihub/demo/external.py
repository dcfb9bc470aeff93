"""The demonstration project's simulated GNSS, radiometer and weather-model series."""

from vlbihub.demo.material import Demo
from vlbihub.external import importing
from vlbihub.external.models import Technique

_INSTRUMENTS = {
    ".gnss.tro": ("Simulated GNSS", Technique.GNSS),
    ".radiometer.csv": ("Simulated WVR", Technique.WVR),
    ".weather-model.vmf3": ("Simulated NWM", Technique.NWM),
}


def add_external_series(demo: Demo) -> None:
    for name, content in demo.files.items():
        for ending, (label, technique) in _INSTRUMENTS.items():
            if name.endswith(ending):
                file, _ = importing.preview(demo.project, content, name, demo.author)
                file.label, file.technique = label, technique
                importing.save(file)
