//! Reports as plain text and as one web page.

use crate::report::{Report, Row, Verdict};

const HEADINGS: [&str; 4] = ["quantity", "printed", "dstab", "verdict"];

const PAGE_START: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>dstab: the papers, reproduced</title>
<style>
body { font: 16px/1.5 system-ui, sans-serif; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.5rem .2rem 0; border-bottom: 1px solid #ddd }
img { width: 34rem; max-width: 100%; vertical-align: top }
.mismatch { color: #b2182b; font-weight: bold }
</style>
<h1>The papers, reproduced</h1>
"#;

fn cells(row: &Row) -> [String; 4] {
    let verdict = match row.verdict {
        Verdict::Agrees => "agrees".into(),
        Verdict::Mismatch => "MISMATCH".into(),
        Verdict::Erratum(number) => format!("erratum {number}"),
        Verdict::Shown => "not compared".into(),
    };
    [row.quantity.clone(), row.printed.clone(), row.ours.clone(), verdict]
}

pub(crate) fn text(report: &Report) -> String {
    let mut out = format!("{}\n", report.paper.citation);
    for section in report.sections.iter().filter(|section| !section.rows.is_empty()) {
        out += &format!("\n{}\n", section.title);
        let headings = [HEADINGS.map(String::from)].into_iter();
        let rows: Vec<_> = headings.chain(section.rows.iter().map(cells)).collect();
        let [a, b, c] =
            [0, 1, 2].map(|i| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0));
        for [quantity, printed, ours, verdict] in &rows {
            out += &format!("  {quantity:a$}  {printed:b$}  {ours:c$}  {verdict}\n");
        }
    }
    for (index, erratum) in report.errata.iter().enumerate() {
        out += &format!("\nErratum {}. {erratum}\n", index + 1);
    }
    out
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", text.replace('&', "&amp;").replace('<', "&lt;"))
}

pub(crate) fn html(reports: &[Report]) -> String {
    let mut out = PAGE_START.to_owned();
    for report in reports {
        out += &element("h2", report.paper.citation);
        out += &element("p", &format!("Mismatches: {}.", report.mismatches()));
        for section in &report.sections {
            out += &element("h3", &section.title);
            out.extend(section.notes.iter().map(|note| element("p", note)));
            if !section.rows.is_empty() {
                out +=
                    &format!("<table><tr>{}</tr>\n", HEADINGS.map(|h| element("th", h)).concat());
                for row in &section.rows {
                    out += if row.verdict == Verdict::Mismatch {
                        "<tr class=mismatch>"
                    } else {
                        "<tr>"
                    };
                    out.extend(cells(row).iter().map(|cell| element("td", cell)));
                    out += "</tr>\n";
                }
                out += "</table>\n";
            }
            for (name, _) in &section.figures {
                out += &format!(
                    "<a href=\"{name}.svg\"><img src=\"{name}.svg\" alt=\"{name}\"></a>\n"
                );
            }
        }
        if !report.errata.is_empty() {
            let items: String = report.errata.iter().map(|text| element("li", text)).collect();
            out += &format!("<h3>Errata</h3><ol>{items}</ol>\n");
        }
    }
    out + "</html>\n"
}
