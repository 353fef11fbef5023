"""Edits a ledger and seals it again, as a forger would, from docs/ledger.md alone."""

import contextlib
import hashlib
import json
import sqlite3
import struct


def hash_fields(*fields):
    def text(field):
        if isinstance(field, float):
            return struct.pack(">d", field + 0.0).hex()
        return "" if field is None else str(field)

    encoded = [text(field).encode() for field in fields]
    return hashlib.sha256(b"".join(b"%d:%s" % (len(e), e) for e in encoded)).hexdigest()


def transcript(database, number):
    return b"".join(chunk for chunk, in database.execute(
        "SELECT bytes FROM chunks WHERE number = ? ORDER BY part", [number]))


def reseal(database):
    for number, in database.execute("SELECT DISTINCT number FROM chunks").fetchall():
        database.execute("UPDATE matches SET transcript_sha256 = ? WHERE number = ?",
                         [hashlib.sha256(transcript(database, number)).hexdigest(), number])
    seal = ""
    for position, kind, subject in database.execute(
            "SELECT position, kind, subject FROM chain ORDER BY position").fetchall():
        if kind == "competition":
            fields = database.execute("SELECT * FROM competition").fetchone()
        else:
            *columns, _owner, settings, result = database.execute(
                "SELECT * FROM matches JOIN details USING (number) WHERE id = ?",
                [subject]).fetchone()
            fields = [*columns, settings, result]
        digest = hash_fields(*fields)
        seal = hash_fields(seal, kind, subject, digest)
        database.execute("UPDATE chain SET digest = ?, seal = ? WHERE position = ?",
                         [digest, seal, position])
    database.execute("UPDATE head SET seal = ?", [seal])


@contextlib.contextmanager
def forging(ledger):
    """A connection to the ledger, whose changes are sealed at the end."""
    with contextlib.closing(sqlite3.connect(ledger)) as database, database:
        yield database
        reseal(database)


def edit(ledger, settings=None, result=None):
    """Changes every match. Each edit is a function of the JSON object, or keys to set in it."""
    with forging(ledger) as database:
        for number, *texts in database.execute("SELECT * FROM details").fetchall():
            objects = [json.loads(text) for text in texts]
            for stored, change in zip(objects, (settings or {}, result or {})):
                change(stored) if callable(change) else stored.update(change)
            database.execute("UPDATE details SET settings = ?, result = ? WHERE number = ?",
                             [*map(json.dumps, objects), number])
            database.execute(
                "UPDATE matches SET learner = :learner, adversary = :adversary, regret = :regret "
                "WHERE number = :number", {**objects[1], "number": number})


def as_first_release(settings):
    del settings["oxo_version"], settings["platform"]


def edit_round(ledger, round_number, change):
    """Changes one round of the first match, all of whose losses must be one ridge.

    `change` takes the decision, the ridge's vector and the payment, and returns all three.
    """
    with forging(ledger) as database:
        dim, rounds = database.execute("SELECT dim, rounds FROM matches").fetchone()
        data = bytearray(transcript(database, 1))
        start = 5 + (round_number - 1) * (len(data) - 5) // rounds
        layout = struct.Struct(f"<2s{dim}d12s{dim}d18sd")
        old = layout.unpack_from(data, start)
        x, a, paid = change(list(old[1:1 + dim]), list(old[2 + dim:-2]), old[-1])
        layout.pack_into(data, start, old[0], *x, old[1 + dim], *a, old[-2], paid)
        database.execute("DELETE FROM chunks WHERE number = 1")
        database.execute("INSERT INTO chunks VALUES (1, 0, ?)", [bytes(data)])
