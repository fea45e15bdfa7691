"""What a browser loads before it can show a page. Each script here delays every first visit."""

import re
from typing import Any

import dash_ag_grid  # noqa: F401  Dash serves the scripts of each library that is imported
from dash import Dash

from server import static_files

# Dash links these on every page: a polyfill for Internet Explorer, and a table that no page uses.
_UNUSED = re.compile(r'<script src="[^"]*/(deps/polyfill@|dash_table/)[^"]*"></script>\s*')
_GRID = re.compile(r'<script (?=src="[^"]*/dash_ag_grid/)')
# A browser does not fetch a script of an unknown type. assets/grid.js does, for a page with a grid.
_GRID_FOR_LATER = '<script id="grid-script" type="text/x-when-needed" '


class Dashboard(Dash):
    def interpolate_index(self, *_unused: str, **parts: Any) -> str:  # noqa: ANN401
        own = {kind: self.get_asset_url(static_files.bundle_name(kind)) for kind in ("css", "js")}
        scripts = _GRID.sub(_GRID_FOR_LATER, _UNUSED.sub("", parts["scripts"]))
        parts["scripts"] = f'{scripts}<script src="{own["js"]}"></script>'
        parts["css"] += f'<link rel="stylesheet" href="{own["css"]}">'
        return str(super().interpolate_index(**parts))  # type: ignore[no-untyped-call]
