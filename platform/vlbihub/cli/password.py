"""`vlbihub password`: a reset link for a site that sends no mail, or a user who has no address."""

import argparse

from estimation.errors import InputError
from vlbihub.server.bootstrap import add_data_dir_argument, open_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help="the name that the user logs in with")
    add_data_dir_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    open_site(arguments.data_dir, create=False)
    # These need Django to be set up.
    from vlbihub.accounts.models import User
    from vlbihub.accounts.resetting import reset_link

    user = User.objects.filter(username=arguments.name, is_active=True).first()
    if user is None:
        raise InputError(f"There is no user {arguments.name!r}.")
    print(reset_link(user))
    return 0
