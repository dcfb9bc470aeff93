"""Which page of the manual explains each page of the site."""

INDEX = "index"
TOPICS = {
    "accounts": "first-steps",
    "accounts:tokens": "api",
    "calendar": "calendar",
    "campaigns": "campaigns",
    "comparisons": "comparisons",
    "dashboard": "first-steps",
    "diagnostics": "diagnostics",
    "editing": "editing",
    "external": "external-data",
    "frames": "frames",
    "jobs": "first-steps",
    "loading": "frames",
    "nightly": "nightly",
    "noise": "noise",
    "projects": "first-steps",
    "realtime": "real-time",
    "reference": "reference-data",
    "retention": "server",
    "reviews": "review",
    "sessions": "first-steps",
    "sessions:list": "record",
    "solutions": "first-steps",
    "solutions:side-by-side": "record",
    "surveys": "gravity",
}
"""By a route's name, or else by its app's."""


def topic_of(view_name: str) -> str:
    return TOPICS.get(view_name) or TOPICS.get(view_name.partition(":")[0], INDEX)
