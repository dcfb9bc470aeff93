"""Private. The Django project behind the `vlbihub` command and the site."""
