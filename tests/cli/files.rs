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

#[test]
fn wide_text_with_no_mark_is_read_rightly_or_refused() {
    let long = "恒等函数".repeat(20);
    for (text, expected) in [
        ("一 = λx.x;\n一 甲\n".into(), "甲"),
        ("中文 = λ变量.变量;中文 最".into(), "最"),
        (format!("{long} = λx.x; {long} 一"), "一"),
        (format!("-- {long}\n一\n"), "一"),
        ("一　丁\n".into(), "一 丁"),
    ] as [(String, &str); 5]
    {
        for (width, big_endian) in [(2, false), (2, true), (4, false), (4, true)] {
            pipe("nf", encode(&text, width, big_endian)).gives(expected);
        }
    }
    for text in ["一丁", "一a", "中文"] {
        for big_endian in [false, true] {
            pipe("nf", encode(text, 2, big_endian)).fails(2, "error");
        }
    }
    pipe("nf", b"a -- b\0\n").gives("a");
}
