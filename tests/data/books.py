"""The simulated sample's experience as it would stand in a later quarter."""

from data.samples.groups import by_group
from data.samples.policies import simulate_policies
from data.samples.simulated import simulate


def sample_experience(quarters):
    pricing = simulate_policies(simulate().tables)
    return by_group(simulate(quarters=quarters).tables["experience"], pricing)
