//! The numbered steps from an empty database to today's. A released one is never edited.

use rusqlite::{Connection, TransactionBehavior};

/// SQLite's `user_version` counts how many of these a database has had.
pub const ALL: &[&str] = &[include_str!("../../migrations/0001_world.sql")];

pub fn is_behind(connection: &Connection, steps: &[&str]) -> rusqlite::Result<bool> {
    Ok(version(connection)? < steps.len())
}

/// All the missing steps go in one transaction, so a database is never between two versions.
pub fn apply(connection: &mut Connection, steps: &[&str]) -> rusqlite::Result<()> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    for step in steps.iter().skip(version(&transaction)?) {
        transaction.execute_batch(step)?;
    }
    transaction.pragma_update(None, "user_version", steps.len() as i64)?;
    transaction.commit()
}

fn version(connection: &Connection) -> rusqlite::Result<usize> {
    connection
        .pragma_query_value(None, "user_version", |row| row.get::<_, i64>(0))
        .map(|version| version.max(0) as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_that_fails_undoes_those_before_it() {
        let mut connection = Connection::open_in_memory().unwrap();
        apply(&mut connection, ALL).unwrap();
        let later = [ALL, &["DROP TABLE slots", "this is not SQL"]].concat();
        assert!(apply(&mut connection, &later).is_err());
        assert_eq!(version(&connection).unwrap(), ALL.len());
        assert!(connection.prepare("SELECT * FROM slots").is_ok());
    }

    #[test]
    fn only_the_missing_steps_run() {
        let mut connection = Connection::open_in_memory().unwrap();
        apply(&mut connection, ALL).unwrap();
        let later = [ALL, &["CREATE TABLE added (x)"]].concat();
        assert!(is_behind(&connection, &later).unwrap());
        apply(&mut connection, &later).unwrap();
        assert!(!is_behind(&connection, &later).unwrap());
        assert!(connection.prepare("SELECT x FROM added").is_ok());
    }
}
