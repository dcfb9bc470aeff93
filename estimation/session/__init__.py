"""Private. Parameters, datum, editing and noise tuning: observations in, a solution out."""
