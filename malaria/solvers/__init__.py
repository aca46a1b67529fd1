"""Solvers. None of them knows a particular model."""
