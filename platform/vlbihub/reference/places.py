"""Where higher layers add to the facts on a reference file's page, and to the list of files."""

from vlbihub.core.panels import Place
from vlbihub.reference.models import StoredFile

REFERENCE_FILE_PAGE: Place[StoredFile] = Place()
REFERENCE_LIST: Place[None] = Place()
