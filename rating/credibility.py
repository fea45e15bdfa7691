"""How far experience is to be believed."""

import math
from statistics import NormalDist


def full_standard(probability: float, tolerance: float) -> float:
    """The claims needed for a count within `tolerance` of its mean: (z ÷ tolerance)²."""
    return (NormalDist().inv_cdf((1 + probability) / 2) / tolerance) ** 2


def square_root(claims: float, standard: float) -> float:
    return min(1.0, math.sqrt(max(claims, 0) / standard))


def buhlmann(size: float, k: float) -> float:
    """size ÷ (size + K), where K is expected process variance over variance between risks."""
    return size / (size + k) if size > 0 else 0.0


def blend(credibility: float, experience: float, complement: float) -> float:
    return credibility * experience + (1 - credibility) * complement
