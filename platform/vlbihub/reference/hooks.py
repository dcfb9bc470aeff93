from vlbihub.core.signals import listen
from vlbihub.reference.selection import store_footprint
from vlbihub.sessions.signals import session_stored

listen(session_stored, store_footprint, essential=True)
