-- Each `state` is JSON. Creatures and objects share one sequence of ids, which the `counters` row carries on.

CREATE TABLE counters (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    state TEXT NOT NULL
) STRICT;

CREATE TABLE creatures (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL
) STRICT;

CREATE TABLE objects (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL
) STRICT;

CREATE TABLE rooms (
    vnum INTEGER PRIMARY KEY,
    state TEXT NOT NULL
) STRICT;

CREATE TABLE slots (
    kind TEXT NOT NULL CHECK (kind IN ('creature', 'object', 'room')),
    owner INTEGER NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (kind, owner, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE tags (
    player INTEGER NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (player, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE attributes (
    script TEXT NOT NULL,
    name TEXT NOT NULL,
    state TEXT NOT NULL,
    PRIMARY KEY (script, name)
) STRICT, WITHOUT ROWID;

CREATE TABLE bans (
    network TEXT PRIMARY KEY,
    state TEXT NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE reports (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL
) STRICT;

-- Argon2id, in the PHC string format.
CREATE TABLE passwords (
    player INTEGER PRIMARY KEY,
    hash TEXT NOT NULL
) STRICT;

-- `mudlark grant` leaves a row here, and the server takes it up: at once if it runs, else when it next starts.
CREATE TABLE grants (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    player INTEGER NOT NULL,
    role TEXT NOT NULL
) STRICT;
