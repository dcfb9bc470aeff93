"""Our delay model beside the Kalman smoother, on the first day of CONT14."""

from benchmarks.common import best_seconds, show
from estimation.delay.inputs import Footprint
from estimation.delay.model import model_delays, references_used
from estimation.delay.options import ModelOptions
from estimation.filters.kalman.smoother import smooth
from estimation.formats.sessions.reading import read_session
from estimation.reference.library import ReferenceLibrary
from estimation.session.parameters.model import build_model
from estimation.session.settings import Settings
from estimation.session.solve import prepare
from harness.data import real_data


def run() -> dict[str, float]:
    session = read_session(real_data() / "vgosdb" / "14MAY06XA.tgz")
    folder = real_data() / "reference"
    library, options = ReferenceLibrary.from_folder(folder), ModelOptions("own")
    delays = model_delays(session, library, options)
    problem = build_model(prepare(session, delays, Settings(editing="file", noise_tuning="off"))).problem
    smoother_s = best_seconds(lambda: smooth(problem))
    model_s = best_seconds(lambda: model_delays(session, library, options))
    unparsed_s = best_seconds(lambda: model_delays(session, ReferenceLibrary.from_folder(folder), options))
    footprint = Footprint.of(session)
    return {
        "delay model, s": model_s,
        "delay model with reading the reference folder, s": unparsed_s,
        "smoother, s": smoother_s,
        "delay model / smoother (at most 3)": model_s / smoother_s,
        "delay model with reading / smoother (at most 3)": unparsed_s / smoother_s,
        "choosing the reference files, s": best_seconds(lambda: references_used(footprint, library, options)),
    }


if __name__ == "__main__":
    show(run())
