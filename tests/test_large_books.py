"""Large tables are read and rated in parts, on several threads, which must change nothing."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from data.reading import TableError, read_table
from data.tables import KINDS
from tests.rating.employers import risks, whitney

RISKS, EACH = 9_000, 7  # so that parts do not end where risks do


@pytest.fixture(scope="module")
def claims():
    rng, count = np.random.default_rng(0), RISKS * EACH
    return pd.DataFrame(
        {
            "risk": np.repeat([f"Employer {n}, Inc" for n in range(RISKS)], EACH),
            "claim_id": [f"C{n}" for n in range(count)],
            "accident_id": rng.choice(["A", "B", "C"], count),
            "policy_year": "2023",
            "injury_type": "temporary",
            "incurred": rng.integers(1, 9_000, count).astype(float),
        }
    )


@pytest.mark.parametrize("shuffled", [False, True])
def test_an_accident_is_limited_once_wherever_its_claims_lie(claims, shuffled):
    exposure = claims[["risk", "policy_year"]].drop_duplicates()
    exposure = exposure.assign(class_code="0042", payroll=1e6)
    given = claims.sample(frac=1, random_state=0) if shuffled else claims
    rated = risks(whitney(catastrophe_limit=10_000), exposure, given)
    accidents = claims.groupby(["risk", "accident_id"])["incurred"].sum().clip(upper=10_000)
    expected = accidents.groupby("risk").sum().reindex(rated.index)
    np.testing.assert_allclose(rated["actual"], expected)


@pytest.mark.parametrize("footnote", ["", "Source: the claims system\n"])
@pytest.mark.parametrize("comment", ["none", "two\nlines"])
def test_a_long_file_reads_back(claims, footnote, comment):
    written = claims.assign(comment=np.where(claims.index == 50_000, comment, "none"))
    table = read_table((written.to_csv(index=False) + footnote).encode(), "c.csv", KINDS["claims"])
    pd.testing.assert_frame_equal(table.rows[list(claims)], claims)


def test_a_late_fault_is_named_by_its_row(claims):
    rows = [list(claims), *claims.to_numpy().tolist()]
    rows[60_000].append("stray")
    csv.writer(text := io.StringIO()).writerows(rows)
    with pytest.raises(TableError, match=r"row 60,?001.*more cells"):
        read_table(text.getvalue().encode(), "c.csv", KINDS["claims"])
