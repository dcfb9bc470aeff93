"""`vlbihub adduser`: a user with a project of their own, whether or not the site is running."""

import argparse
import secrets

from vlbihub.server.bootstrap import add_data_dir_argument, open_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the name to log in with")
    add_data_dir_argument(parser)
    parser.add_argument("--token", action="store_true", help="print only an API token, and set no password")


def run(arguments: argparse.Namespace) -> int:
    open_site(arguments.data_dir)
    # These need Django to be set up.
    from vlbihub.accounts.models import ApiToken
    from vlbihub.projects.users import add_user

    if arguments.token:
        print(ApiToken.issue(add_user(arguments.name, password=None), "From the command line"))
    else:
        password = secrets.token_urlsafe(12)
        user = add_user(arguments.name, password)
        print(f"Created {user.username}, with a project of their own.\nPassword: {password}")
    return 0
