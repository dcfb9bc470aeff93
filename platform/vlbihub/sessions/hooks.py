from estimation.formats.format import Destination
from vlbihub.core.uploads import receiver
from vlbihub.sessions.uploading import receive_session

receiver(Destination.SESSION)(receive_session)
