import re
from collections import Counter
from pathlib import Path

ASSETS = Path(__file__).parents[2] / "assets"


def test_a_class_belongs_to_one_stylesheet():
    """Every sheet is loaded on every page, so a name used twice styles the wrong thing."""
    sheets = [path for path in ASSETS.glob("*.css") if path.name != "print.css"]
    owned = [set(re.findall(r"(?m)^\.([\w-]+) *[{,]", path.read_text("utf-8"))) for path in sheets]
    counts = Counter(name for names in owned for name in names)
    assert counts["account"] == 1
    assert [name for name, count in counts.items() if count > 1] == []
