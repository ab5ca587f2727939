//! Between the game's rows and SQL.

use anyhow::{Context, anyhow};
use mudlark_world::{Id, Key, Owner, Role, Saved};
use rusqlite::{Connection, OptionalExtension, Row, ToSql, params};
use rustc_hash::FxHashMap;

/// All that a database holds.
pub struct Stored {
    pub world: Saved,
    pub passwords: FxHashMap<Id, String>,
}

/// A role that `mudlark grant` has left for the server.
pub struct Grant {
    pub id: i64,
    pub player: Id,
    pub role: Role,
}

type ReadKey = fn(&Row) -> rusqlite::Result<Key>;

pub fn load(connection: &Connection) -> anyhow::Result<Stored> {
    grants_after(connection, i64::MAX)?;
    let tables: [(&str, ReadKey); 9] = [
        ("id FROM counters", |_| Ok(Key::Counters)),
        ("id FROM creatures", |row| Ok(Key::Creature(Id(row.get(1)?)))),
        ("id FROM objects", |row| Ok(Key::Object(Id(row.get(1)?)))),
        ("vnum FROM rooms", |row| Ok(Key::Room(row.get(1)?))),
        ("kind, owner, name FROM slots", |row| {
            let owner = match row.get_ref(1)?.as_str()? {
                "room" => Owner::Room(row.get(2)?),
                "object" => Owner::Object(Id(row.get(2)?)),
                _ => Owner::Creature(Id(row.get(2)?)),
            };
            Ok(Key::Slot(owner, row.get(3)?))
        }),
        ("player, name FROM tags", |row| Ok(Key::Tag(Id(row.get(1)?), row.get(2)?))),
        ("script, name FROM attributes", |row| Ok(Key::Attribute(row.get(1)?, row.get(2)?))),
        ("network FROM bans", |row| Ok(Key::Ban(row.get(1)?))),
        ("id FROM reports", |row| Ok(Key::Report(row.get(1)?))),
    ];
    let (snapshot, mut world) = (connection.unchecked_transaction()?, Saved::default());
    for (columns, read_key) in tables {
        let mut statement = snapshot.prepare(&format!("SELECT state, {columns}"))?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let added = world.add(read_key(row)?, row.get_ref(0)?.as_str()?);
            added
                .map_err(|why| anyhow!("the row {:?} cannot be read: {why}", read_key(row).unwrap_or(Key::Counters)))?;
        }
    }
    let mut statement = snapshot.prepare("SELECT player, hash FROM passwords")?;
    let passwords = statement.query_map([], |row| Ok((Id(row.get(0)?), row.get(1)?)))?.collect::<Result<_, _>>()?;
    Ok(Stored { world, passwords })
}

/// Writes a row, or with `None` deletes it.
pub fn write(connection: &Connection, key: &Key, state: Option<&str>) -> anyhow::Result<()> {
    macro_rules! table {
        ($table:literal, $marks:literal, $matches:literal, $($part:expr),+) => {
            match state {
                Some(state) => run(connection, concat!("REPLACE INTO ", $table, " VALUES (", $marks, ", ?)"), params![$($part),+, state]),
                None => run(connection, concat!("DELETE FROM ", $table, " WHERE ", $matches), params![$($part),+]),
            }
        };
    }
    match key {
        Key::Counters => table!("counters", "?", "id = ?", 1),
        Key::Creature(id) => table!("creatures", "?", "id = ?", id.0),
        Key::Object(id) => table!("objects", "?", "id = ?", id.0),
        Key::Room(vnum) => table!("rooms", "?", "vnum = ?", vnum),
        Key::Slot(owner, name) => {
            let (kind, owner) = match *owner {
                Owner::Room(vnum) => ("room", vnum.into()),
                Owner::Creature(id) => ("creature", id.0),
                Owner::Object(id) => ("object", id.0),
            };
            table!("slots", "?, ?, ?", "kind = ? AND owner = ? AND name = ?", kind, owner, name)
        }
        Key::Tag(player, name) => table!("tags", "?, ?", "player = ? AND name = ?", player.0, name),
        Key::Attribute(script, name) => table!("attributes", "?, ?", "script = ? AND name = ?", script, name),
        Key::Ban(network) => table!("bans", "?", "network = ?", network),
        Key::Report(id) => table!("reports", "?", "id = ?", id),
        _ => Err(anyhow!("there is no table for {key:?}")),
    }
}

pub fn write_password(connection: &Connection, player: Id, hash: &str) -> anyhow::Result<()> {
    run(connection, "REPLACE INTO passwords VALUES (?, ?)", params![player.0, hash])
}

/// Returns the character's name as it is shown.
pub fn queue_grant(connection: &Connection, name: &str, role: Role) -> anyhow::Result<String> {
    let query =
        "SELECT id, state ->> '$.player.name' FROM creatures WHERE state ->> '$.player.name' = ? COLLATE NOCASE";
    let found: Option<(i64, String)> =
        connection.query_row(query, [name], |row| Ok((row.get(0)?, row.get(1)?))).optional()?;
    let (player, name) =
        found.with_context(|| format!("there is no character named {name}: log in and make it first"))?;
    run(connection, "INSERT INTO grants (player, role) VALUES (?, ?)", params![player, role.name()]).map(|()| name)
}

pub fn grants_after(connection: &Connection, last: i64) -> rusqlite::Result<Vec<Grant>> {
    let mut statement = connection.prepare_cached("SELECT id, player, role FROM grants WHERE id > ? ORDER BY id")?;
    let read = |row: &Row| {
        Ok(Grant {
            id: row.get(0)?,
            player: Id(row.get(1)?),
            role: Role::named(row.get_ref(2)?.as_str()?).unwrap_or_default(),
        })
    };
    statement.query_map([last], read)?.collect()
}

pub fn forget_grants(connection: &Connection, last: i64) -> anyhow::Result<()> {
    run(connection, "DELETE FROM grants WHERE id <= ?", params![last])
}

fn run(connection: &Connection, sql: &str, values: &[&dyn ToSql]) -> anyhow::Result<()> {
    Ok(connection.prepare_cached(sql)?.execute(values).map(drop)?)
}
