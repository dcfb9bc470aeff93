"""The next version of a vgosDB: an analysis's decisions, in the files that nuSolve writes and reads."""
