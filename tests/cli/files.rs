//! Files as people save them.

use crate::harness::pipe;

const CLEAN: &str = "-- café\ncafé = λé.é;\n-- twice\ncafé (café naïve)\n";

fn encode(text: &str, width: usize, big_endian: bool) -> Vec<u8> {
    let units: Vec<u32> = match width {
        2 => text.encode_utf16().map(u32::from).collect(),
        _ => text.chars().map(u32::from).collect(),
    };
    let bytes = |unit: u32| match big_endian {
        true => unit.to_be_bytes()[4 - width..].to_vec(),
        false => unit.to_le_bytes()[..width].to_vec(),
    };
    units.into_iter().flat_map(bytes).collect()
}

#[test]
fn every_variant_gives_the_clean_result() {
    let marked = format!("\u{feff}{CLEAN}");
    let mut variants = Vec::from_iter(
        [
            CLEAN.into(),
            marked.clone(),
            CLEAN.replace('\n', "\r\n"),
            CLEAN.replace('\n', "\r"),
            CLEAN.replace('\n', "\u{2028}"),
            CLEAN.replace(' ', "\t"),
            CLEAN.replace(' ', "\u{a0}"),
            CLEAN.replace('ï', "i\u{308}").replacen('é', "e\u{301}", 3),
            CLEAN.trim_end().into(),
        ]
        .map(String::into_bytes),
    );
    for text in [CLEAN, &marked] {
        for (width, big_endian) in [(2, false), (2, true), (4, false), (4, true)] {
            variants.push(encode(text, width, big_endian));
        }
    }
    variants.push([b"-- caf\xe9 \x85 more\n", CLEAN.as_bytes()].concat());
    for variant in variants {
        pipe("nf", &variant).gives("naïve");
        pipe("nf --lines", &variant).gives("naïve");
    }
    pipe("nf", encode("λα.α", 2, false)).gives(r"\α.α");
}

#[test]
fn what_cannot_be_decoded_is_named() {
    pipe("nf", b"a\r\ncaf\xe9").fails(2, "save it as UTF-8").says("<stdin>:2:4");
    pipe("nf", b"\xff\xfea\0b").fails(2, "not valid Unicode");
    pipe("nf", b"a b c\0d e ").fails(2, "U+0000");
}
