"""The parameters of a session, a file for each kind, and the estimation problem that they make."""
