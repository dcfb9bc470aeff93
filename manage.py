#!/usr/bin/env python
"""Django's management commands, on the site in VLBIHUB_DATA_DIR."""

import sys

from django.core.management import execute_from_command_line

from vlbihub.server.bootstrap import default_data_dir, prepare_environment

_NEED_NO_DATABASE = {"check", "help", "makemigrations", "spectacular"}

if __name__ == "__main__":
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    prepare_environment(default_data_dir(), start_database=command not in _NEED_NO_DATABASE)
    execute_from_command_line(sys.argv)
