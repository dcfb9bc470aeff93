"""The site and the `vlbihub` command: a Django app for each noun. No Python name here is public."""
