"""Peer review, and the sets of selections and effects that a reviewer weighs."""
