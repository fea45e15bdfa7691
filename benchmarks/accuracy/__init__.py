"""How well the models forecast. `python -m benchmarks.accuracy` runs the tests."""
