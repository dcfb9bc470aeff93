from django.db import migrations

from vlbihub.core.piece_migrations import cut_into_pieces


class Migration(migrations.Migration):
    dependencies = [("loading", "0001_initial")]
    operations = cut_into_pieces("loading", "LoadingOriginal", "file", "loading.loadingfile")
