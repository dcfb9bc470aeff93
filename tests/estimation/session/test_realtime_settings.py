"""Real time obeys each setting, or refuses it by name."""

from dataclasses import replace

import numpy as np
import pytest

from estimation import InputError, RealTimeFilter, Settings, read_session
from estimation.reference.library import ReferenceFile, ReferenceLibrary
from estimation.session.realtime.settings import OBEYED, REFUSED
from harness.data import real_data
from harness.planted import with_outliers
from harness.simulated import small_session

_PLAIN = with_outliers(small_session(), 0.1, 0.1, 1)[0]
_CABLE_S = np.random.default_rng(1).normal(size=_PLAIN.observations.cable_s.shape) * 1e-11
SESSION = replace(
    _PLAIN,
    stations=(replace(_PLAIN.stations[0], name="KOKEE"), *_PLAIN.stations[1:]),
    observations=replace(_PLAIN.observations, cable_s=_CABLE_S),
)
REFINED = {"refinements": "on"}
CHANGES = {
    "refinements": "on",
    "reference_clock": SESSION.stations[-1].name,
    "models_off": "solid_tide",
    "cable": "off",
    "clocks": "constant",
    "zwd_noise": "station",
    "gradient_correlation_h": 1,
    "elevation_cutoff_deg": 30,
    "mapping_function": "niell",
    "slant_delays": "ray_traced",
    "delay_model": "own",
    "ambiguities": "afresh",
    "sidebands": "legacy",
    "estimator": "lsm",
    "editing": "file",
    "noise_tuning": "session",
    "external_zwd": "weighted",
    "lsm_constraints": "stated",
    "datum_stations": "KOKEE",
    "datum_sources": "0059+581",
    **dict.fromkeys(["zwd", "gradients", "coordinates", "pole", "ut1", "nutation"], "fixed"),
    **dict.fromkeys(["sources", "baseline_clocks"], "stochastic"),
    **{f"{kind}_psd_by_station": "KOKEE:3" for kind in ("clock", "zwd", "coordinate")},
}
"""Another value than the default, for each setting that is not a number or a switch."""
CONTEXTS = {
    **dict.fromkeys(["fast_gradient_mm", "fast_gradient_correlation_h", "mapping_error_mm"], REFINED),
    "coordinate_psd_cm2_per_day": {"coordinates": "stochastic"},
    "sidebands": {"ambiguities": "afresh"},
}
"""What else it takes for a setting to matter."""
NEED_A_DATABASE = ("delay_model", "ambiguities", "sidebands")


def gpt3_library():
    path = next((real_data() / "reference").glob("gpt3*"))
    return ReferenceLibrary([ReferenceFile.from_bytes(path.name, path.read_bytes())])


def changed(name):
    default = getattr(Settings(), name)
    return CHANGES[name] if name in CHANGES else not default if isinstance(default, bool) else 2 * default


def outcome(session, overrides, library=None):
    names = [each.name for each in session.stations]
    live = RealTimeFilter(names, Settings.build("default", overrides), library=library)
    try:
        results = [live.update(scan) for scan in live.scans(session)[:30]]
    except InputError as error:
        return str(error)
    return [(each.zwd_mm, each.clock_ps) for each in results]


def test_every_setting_is_obeyed_or_refused():
    assert OBEYED | REFUSED.keys() == Settings.model_fields.keys(), "see session/realtime/settings.py"
    assert not OBEYED & REFUSED.keys()


@pytest.mark.parametrize("name", sorted(OBEYED))
def test_an_obeyed_setting_changes_the_result(name):
    session = read_session(real_data() / "vgosdb" / "20APR04XK.tgz") if name in NEED_A_DATABASE else SESSION
    context, library = CONTEXTS.get(name, {}), gpt3_library() if name == "mapping_function" else None
    assert outcome(session, context | {name: changed(name)}, library) != outcome(session, context, library)


@pytest.mark.parametrize(
    ("name", "value"),
    [*((name, changed(name)) for name in REFUSED), ("clocks", "fixed"), ("reference_clock", "ELSEWHERE")],
)
def test_any_other_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=f"setting {name}="):
        RealTimeFilter(["A", "B"], Settings.build("default", {name: value}))


@pytest.mark.parametrize(
    ("name", "modes"),
    [(name, ["fixed", "constant", "stochastic"]) for name in ("zwd", "gradients", "coordinates")],
)
def test_each_mode_gives_its_own_result(name, modes):
    assert len({repr(outcome(SESSION, {name: mode})) for mode in modes}) == len(modes)


def test_fixed_wet_delays_are_zero():
    assert {pair for zwd_mm, _ in outcome(SESSION, {"zwd": "fixed"}) for pair in zwd_mm.values()} == {(0, 0)}


@pytest.mark.parametrize("preset", Settings.presets())
def test_a_preset_is_taken_and_the_filter_says_where_it_departs(preset):
    live = RealTimeFilter(["A", "B"], Settings.build(preset))
    assert live.settings.sources == "fixed"
    assert "sources=fixed" in live.notices[0]
    assert RealTimeFilter(["A", "B"], live.settings).notices == ()
