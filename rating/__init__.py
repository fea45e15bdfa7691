"""Pure rating functions, with no Dash and no I/O."""
