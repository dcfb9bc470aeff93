"""What a solution depends on, beside its session and settings."""

import json
from collections.abc import Mapping
from typing import Any

from estimation.reference.library import ReferenceLibrary
from estimation.session.settings import Settings
from vlbihub.core.staleness import Input
from vlbihub.editing.net_effect import as_edits, current_effect
from vlbihub.external import solve_input as external
from vlbihub.reference import selection as reference
from vlbihub.sessions.models import Session
from vlbihub.solutions import eop_input

INPUTS: Mapping[str, Input[[Session, Settings], Session]] = {
    "edits": Input(lambda session, _: current_effect(session), lambda _, effect: as_edits(effect)),
    "library": Input(reference.select, reference.load),
    "eop": Input(eop_input.select, eop_input.load),
    "external_zwd": Input(external.select, external.load),
}
"""By the keyword argument of `estimation.solve` that each supplies. `eop` goes in with the library."""


def current_inputs(session: Session, settings: Settings) -> dict[str, list[Any]]:
    """What would be used now. An empty selection is left out."""
    selections = {name: source.select(session, settings) for name, source in INPUTS.items()}
    # Through JSON, so that they compare equal to stored ones.
    return {name: json.loads(json.dumps(selection)) for name, selection in selections.items() if selection}


def loaded_inputs(session: Session, inputs: Mapping[str, list[Any]]) -> dict[str, Any]:
    loaded = {name: source.load(session, inputs[name]) for name, source in INPUTS.items() if name in inputs}
    if "eop" in loaded:
        files = loaded["library"].files if "library" in loaded else ()
        loaded["library"] = ReferenceLibrary(files, eop_table=loaded.pop("eop"))
    return loaded
