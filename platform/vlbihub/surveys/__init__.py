"""Gravity surveys by car: their uploaded runs and models, the job that solves them, and their pages."""
