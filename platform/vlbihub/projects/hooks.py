from vlbihub.accounts.signals import first_account_created
from vlbihub.core.signals import listen
from vlbihub.projects.users import add_own_project

listen(first_account_created, lambda user, **_: add_own_project(user), essential=True)
