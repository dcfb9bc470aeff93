import pytest

from estimation import InputError, ReferenceLibrary, Settings, read_session
from estimation.campaign.motion import recover_motion, share_recovered
from estimation.campaign.options import MotionOptions
from harness.simulated import small_session

PLAIN = Settings(editing="file", noise_tuning="off")
NOT_IN_ITRF2008 = "HART15M,HOBART12,KATH12M,TSUKUB32,WARK12M,YARRA12M,YEBES40M"


def test_recovers_the_solid_tide_on_a_cont14_day(real_data):
    session = read_session(next((real_data / "vgosdb").glob("14MAY06XA*")))
    library = ReferenceLibrary.from_folder(real_data / "reference")
    motion = recover_motion(session, PLAIN, MotionOptions(stations=NOT_IN_ITRF2008), library=library)
    assert len(motion.stations) == 7
    assert not set(motion.datum) & set(NOT_IN_ITRF2008.split(","))
    up, east, north = share_recovered(motion.stations)
    assert up > 70
    assert min(east, north) > 45


def test_a_model_without_data_is_named():
    name = small_session().stations[0].name
    motion = recover_motion(small_session(), PLAIN, MotionOptions(stations=name, model="ocean_loading"))
    assert motion.notices == (f"The model has no data for {name}.",)


@pytest.mark.parametrize(
    ("count", "extra", "message"), [(0, "", "Choose"), (1, "MARS", "no MARS"), (3, "", "Three")]
)
def test_a_choice_of_stations_that_cannot_work_is_refused(count, extra, message):
    names = ",".join([station.name for station in small_session().stations[:count]] + [extra])
    with pytest.raises(InputError, match=message):
        recover_motion(small_session(), PLAIN, MotionOptions(stations=names))
