"""What fills the demonstration project's pages once its sessions are solved."""

from estimation.campaign.options import GlobalOptions, MotionOptions, SpanOptions
from estimation.campaign.variants import DEFAULT_VARIANT
from estimation.filters.estimators import LEAST_SQUARES
from estimation.session.settings import Settings
from vlbihub.campaigns.composing import add_variants
from vlbihub.campaigns.models import Kind
from vlbihub.campaigns.studies import request_study
from vlbihub.comparisons.refresh import compare_span
from vlbihub.demo import external, frames, reviews, surveys
from vlbihub.demo.material import Demo
from vlbihub.editing.models import Kind as EditKind
from vlbihub.editing.recording import record
from vlbihub.nightly import runs
from vlbihub.nightly.models import Trigger
from vlbihub.noise.characterising import request_noise_model
from vlbihub.realtime.replaying import start_replay
from vlbihub.reference.store import add_file


def replay_a_session(demo: Demo) -> None:
    if not demo.project.streams.exists():
        start_replay(demo.sessions[-1], Settings(), demo.author, duration_s=0, batch=True)


def add_station_names(demo: Demo) -> None:
    """A name table changes no delay, so the solutions stay current."""
    names = sorted({name for session in demo.sessions for name in session.stations})
    rows = (f" {index:02} {name:<8} --------- ---- simulated\n" for index, name in enumerate(names))
    text = "* ns-codes of the simulated network\n" + "".join(rows)
    add_file(demo.project, "simulated-stations.txt", text.encode(), demo.author)


def compare_first_days(demo: Demo) -> None:
    sessions = demo.sessions[:3]
    compare_span(demo.project, sessions[0].start, sessions[-1].end, "The first three sessions", demo.author)


def characterise_noise(demo: Demo) -> None:
    request_noise_model(demo.project, "Simulated network", demo.sessions[:3], user=demo.author)


def add_campaign(demo: Demo) -> None:
    campaign = demo.project.campaigns.create(name="Simulated years", by_rule=True, created_by=demo.author)
    # The sessions have both solutions already.
    both = [(LEAST_SQUARES.title, Settings(estimator=LEAST_SQUARES.name)), (DEFAULT_VARIANT, Settings())]
    _, variant = add_variants(campaign, both, demo.author)
    first, days = demo.sessions[0], SpanOptions(until=demo.sessions[2].start.date())
    request_study(variant, Kind.MOTION, MotionOptions(stations=tuple(first.stations[:2])), first, demo.author)
    request_study(variant, Kind.CONTINUOUS, days, user=demo.author)
    request_study(variant, Kind.GLOBAL, GlobalOptions(), user=demo.author)


def run_a_night(demo: Demo) -> None:
    session = demo.sessions[1]
    source, _ = session.network["sources"][0]
    note = "An example edit, which gives the nightly run something to do."
    record(session, demo.author, {"kind": EditKind.EXCLUDE_SOURCE, "source": source, "note": note})
    runs.start_run(demo.project, Trigger.REQUEST, user=demo.author)


# A build that is under way counts its steps, so a new one goes at the end.
STEPS = (
    replay_a_session,
    add_station_names,
    external.add_external_series,
    compare_first_days,
    characterise_noise,
    add_campaign,
    frames.demonstrate,
    reviews.demonstrate,
    run_a_night,
    surveys.demonstrate,
)
