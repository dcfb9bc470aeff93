"""Serves the manual, whose pages are the Markdown files of docs/."""
