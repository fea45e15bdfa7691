"""The database's tables. Any change here needs a migration."""

import sqlalchemy as sa

metadata = sa.MetaData()

books = sa.Table(
    "books",
    metadata,
    sa.Column("id", sa.String(80), primary_key=True),
    sa.Column("position", sa.Integer, nullable=False),
)

# A book's settings, its selections and each of its tables are numbered versions of one kind.
# Rows are only ever added.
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

users = sa.Table(
    "users",
    metadata,
    sa.Column("name", sa.String(254), primary_key=True),  # in lower case
    sa.Column("role", sa.String(20), nullable=False),
    sa.Column("password_hash", sa.Text),  # none for someone who uses only OpenID Connect
    sa.Column("identity", sa.Text),  # the OpenID issuer and subject, from their first sign-in
    sa.Column("added_at", sa.DateTime, nullable=False),  # UTC, as every time below is
    sa.Column("signed_in_at", sa.DateTime),
)

# A browser's session, or with a label a script's token. Deleting the row ends it on every worker.
sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("digest", sa.String(64), primary_key=True),  # SHA-256 of the secret
    sa.Column("user_name", sa.String(254), sa.ForeignKey("users.name"), nullable=False),
    sa.Column("label", sa.String(80)),
    sa.Column("started_at", sa.DateTime, nullable=False),
    sa.Column("used_at", sa.DateTime, nullable=False),
    sa.Column("expires_at", sa.DateTime, nullable=False),
)

# Sign-ins and changes to users. Rows are only ever added.
events = sa.Table(
    "events",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),  # random, so a restore resets no sequence
    sa.Column("happened_at", sa.DateTime, nullable=False, index=True),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("kind", sa.String(40), nullable=False),
    sa.Column("note", sa.Text, nullable=False),
)

# Made on first start, and shared by every worker.
secrets = sa.Table(
    "secrets",
    metadata,
    sa.Column("name", sa.String(40), primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)
