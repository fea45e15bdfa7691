"""The database's tables. Rows are only ever added. Any change here needs a migration."""

import sqlalchemy as sa

metadata = sa.MetaData()

books = sa.Table(
    "books",
    metadata,
    sa.Column("id", sa.String(80), primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
)

# A book's settings, its selections and each of its tables are numbered versions of one kind.
versions = sa.Table(
    "versions",
    metadata,
    sa.Column("book", sa.String(80), sa.ForeignKey("books.id"), primary_key=True),
    sa.Column("kind", sa.String(40), primary_key=True),
    sa.Column("number", sa.Integer, primary_key=True),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("saved_at", sa.DateTime, nullable=False),  # UTC
    sa.Column("note", sa.Text, nullable=False),
    sa.Column("filename", sa.Text),
    sa.Column("row_count", sa.Integer),
    sa.Column("digest", sa.String(64), nullable=False),  # SHA-256 of the JSON
    sa.Column("document", sa.LargeBinary, nullable=False),  # JSON, compressed with zlib
    sa.Column("original", sa.LargeBinary),  # the uploaded file, compressed with zlib
)
