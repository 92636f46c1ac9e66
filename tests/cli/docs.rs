//! Each `console` block of the manual's pages on the command line shows what really happens.

use crate::harness::lamrho;

#[test]
fn transcripts_are_true() {
    let pages = [
        include_str!("../../README.md"),
        include_str!("../../docs/command-line.md"),
        include_str!("../../docs/limits.md"),
        include_str!("../../docs/programs.md"),
        include_str!("../../docs/syntax.md"),
    ];
    let blocks = pages.iter().flat_map(|page| page.split("```console\n").skip(1));
    let transcripts = blocks.map(|block| block.split_once("```").unwrap().0);
    let examples: Vec<_> = transcripts.flat_map(|text| text.split("$ lamrho ").skip(1)).collect();
    assert!(examples.len() >= 9);
    for example in examples {
        let (line, expected) = example.split_once('\n').unwrap();
        let run = lamrho(line);
        assert_eq!(String::from_utf8(run.output).unwrap() + &run.errors, expected, "{line}");
    }
}
