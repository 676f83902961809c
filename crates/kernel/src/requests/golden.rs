//! Holds each declaration against the messages that test/engine/protocol.test.ts writes from the other side's.
use super::open;
use crate::message::{Field, Reader};
use std::fs;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../test/engine/golden");

fn check_fields<Message: Field<'static>>(fields: &'static [f64], json: &str) {
    let mut reader = Reader(fields);
    let message = Message::read(&mut reader).unwrap_or_else(|error| panic!("{error} It stands for {json}"));
    // Field names are in snake case here, and in camel case there.
    let plain = |json: &str| json.replace('_', "").to_lowercase();
    assert_eq!(plain(&message.json()), plain(json));
    assert_eq!(message.to_numbers(), fields);
}

/// A line is `request` or `reply`, the fields as JSON, and the numbers, with tabs between.
pub fn check<Request: Field<'static>, Reply: Field<'static>>(name: &str) {
    let text = fs::read_to_string(format!("{FOLDER}/{name}.txt")).unwrap_or_else(|_| panic!("{name} has no file"));
    assert!(text.lines().count() >= 2, "{name} has too few messages");
    for line in text.lines() {
        let [kind, json, numbers] = line.split('\t').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let numbers = numbers.split(' ').map(|number| number.parse().unwrap()).collect::<Vec<f64>>().leak();
        if kind == "request" {
            let (found, Reader(fields)) = open(numbers).unwrap();
            assert_eq!(found, name);
            check_fields::<Request>(fields, json);
        } else {
            check_fields::<Reply>(numbers, json);
        }
    }
}

pub fn check_names(names: &[&str]) {
    for file in fs::read_dir(FOLDER).unwrap() {
        let path = file.unwrap().path();
        assert!(names.iter().any(|name| path.file_stem().unwrap() == *name), "the kernel lacks {path:?}");
    }
}
