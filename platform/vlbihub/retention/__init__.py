"""How long a project keeps its superseded solutions, and their removal after that."""
