"""The analysis of one session: observations in; parameters, datum, editing and noise; a solution out."""
