from django.db import migrations

from vlbihub.core.piece_migrations import cut_into_pieces


class Migration(migrations.Migration):
    dependencies = [("vlbi_sessions", "0001_initial")]
    operations = cut_into_pieces("vlbi_sessions", "Original", "session", "vlbi_sessions.session")
