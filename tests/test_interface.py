"""What a release made public is still there. scripts/record_interface.py writes the record."""

import json

from scripts.record_interface import RECORD, interface


def test_no_released_name_argument_flag_or_route_has_gone(app):
    released, today = json.loads(RECORD.read_text(encoding="utf-8")), interface(app.server)
    assert released.keys() - today.keys() == set()
    gone = {name: set(promises) - set(today[name]) for name, promises in released.items()}
    assert {name: promises for name, promises in gone.items() if promises} == {}
