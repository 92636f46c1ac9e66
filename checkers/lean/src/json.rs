//! The output of `--json`. `docs/judging.md` describes it.

use serde_json::{Value, json};

use crate::verdict::{Refusal, Report, Verdict};

fn word(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Rejected => "rejected",
        Verdict::Declined => "declined",
        Verdict::Unreadable => "unreadable",
    }
}

fn refusal(Refusal { verdict, line, declaration, reason, .. }: &Refusal) -> Value {
    json!({"verdict": word(*verdict), "line": line, "declaration": declaration, "reason": reason})
}

/// `decisive` is the refusal that gives the verdict. The result is one line, which is safe for a
/// terminal because the texts in a report are.
pub(crate) fn render(report: &Report, decisive: Option<&Refusal>) -> String {
    let slowest = report
        .slowest
        .iter()
        .map(|it| json!({"declaration": it.declaration, "seconds": it.time.as_secs_f64()}));
    let value = json!({
        "verdict": decisive.map_or("accepted", |refusal| word(refusal.verdict)),
        "reason": decisive.map(|refusal| &refusal.reason),
        "refusals": report.refusals.iter().map(refusal).collect::<Value>(),
        "axioms": report.axioms,
        "declarations": report.declarations,
        "needed": report.needed,
        "skipped": report.skipped,
        "slowest": slowest.collect::<Value>(),
        "notes": report.notes,
    });
    value.to_string()
}
