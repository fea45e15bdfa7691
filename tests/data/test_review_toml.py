import pytest

from data.files.review_toml import read_toml, write_toml
from forecasting import InputError
from forecasting.review.overrides import Override, assumptions_for


def test_every_kind_of_override_survives_the_file():
    odd = 'A "b".\n[[selection]] é'
    overrides = (
        Override("lae_ratio", 0.12),
        Override("effective_date", "2027-01-01"),
        Override("profit_ratio", 0.02, segment=odd, default=0.0, why="A soft market", who="ann"),
        Override(
            "terms",
            [{"index": "x" * 90, "form": "change", "lag": 1}, {"index": "y", "lag": 0}],
            why="[selection]",
        ),
        Override("terms", [], segment="B"),
        Override(
            "factor",
            1.05,
            "reported_losses 12",
            odd,
            1.04,
            odd,
            "ann",
            "2026-01-01T00:00Z",
            "Moved.",
        ),
        Override("exclude", False, "2020Q2", "B", True),
    )
    assert read_toml(write_toml(overrides), "x.toml") == overrides


def test_a_segment_inherits_what_it_does_not_state():
    text = b"effective_date = 2027-01-01\nlae_ratio = 0.1\n[segments.NY]\nprofit_ratio = 0.05\n"
    own = assumptions_for(read_toml(b"\xef\xbb\xbf" + text, "x.toml"), "NY")
    assert (str(own.effective_date), own.lae_ratio, own.profit_ratio) == ("2027-01-01", 0.1, 0.05)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("lae_ratio = ", "not TOML"),
        ("lae_ration = 0.1", "Did you mean lae_ratio?"),
        ("lae_ratio = 12", "LAE must be from 0% to 100%"),
        ('lae_ratio = "12%"', "LAE must be"),
        ("segments = 3", "segments must be tables"),
        ("profit_ratio = 0.5\n[segments.NY]\nfixed_expense_ratio = 0.5", r"\[segments.NY\]: Fixed"),
        ('[[selection]]\nwhat = "magic"\nvalue = 1', "selection 1: 'magic' cannot be selected"),
        ('[[selection]]\nwhat = "exclude"\nvalue = true', "needs an item"),
        ('[[selection]]\nwhat = "window"', "needs what and value"),
        ('[[selection]]\nwhat = "terms"\nvalue = "PAYEMS"', "list of tables"),
        ('[[selection]]\nwhat = "model"\nvalue = ["trend"]', "model"),
        ('[[selection]]\nwhat = "window"\nvalue = 8\n' * 2, "selection 2: window is already given"),
    ],
)
def test_a_bad_file_names_the_place_and_cause(text, cause):
    with pytest.raises(InputError, match=f"^x.toml: .*{cause}"):
        read_toml(text.encode(), "x.toml")


def test_a_selection_among_the_assumptions_is_told_where_it_goes():
    with pytest.raises(InputError, match=r'\[\[selection\]\], with what = "indication_method"'):
        read_toml(b'indication_method = "loss_ratio"', "a.toml")
