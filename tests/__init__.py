import gc

gc.set_threshold(20_000)  # as the command does, and before the imports, which it quickens too
