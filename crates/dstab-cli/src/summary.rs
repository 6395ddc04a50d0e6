//! The rows of a summary that a person reads.

use dstab::arith::format_rational;
use dstab::problem::{Ball, BallMember, Role};
use dstab::text::plain;
use dstab::{Budget, Problem};
use serde_json::Value;

/// A longer function is cut short; the JSON has all of it.
const LONGEST_FUNCTION: usize = 1200;
/// The largest matrix whose characteristic polynomial is shown.
const LARGEST_EXPANDED: usize = 8;

pub(crate) fn row(label: &str, text: &str) -> String {
    format!("{label:<11} {}\n", plain(text))
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// The characteristic function as it was understood. That of a large matrix is not expanded.
pub(crate) fn function_text(problem: &Problem, budget: &Budget) -> String {
    let order = problem.state_matrix().map_or(0, |matrix| matrix.rows());
    let expanded =
        (order <= LARGEST_EXPANDED).then(|| problem.characteristic(budget).ok()).flatten();
    let variable = problem.variable();
    expanded.map_or_else(
        || format!("det({variable} I - A), with A of order {order}"),
        ToString::to_string,
    )
}

fn ball_text(problem: &Problem, ball: &Ball) -> String {
    let member = |member: &BallMember| {
        let parts = &problem.parameters()[member.variable()..];
        let center = match ball.is_complex() && parts[1].nominal().approx() != 0.0 {
            true => format!("({} + {}*j)", parts[0].nominal(), parts[1].nominal()),
            false => parts[0].nominal().to_string(),
        };
        format!("({} - {center}) / {}", parts[0].name(), member.weight())
    };
    let norm = ball.norm().map_or("inf".to_owned(), format_rational);
    let field = if ball.is_complex() { "complex" } else { "real" };
    format!(
        "{field} {norm}-norm of ({}) <= {}",
        list(ball.members().iter().map(member)),
        ball.radius()
    )
}

/// The problem as it was understood. `json` is the result, which holds the function.
pub(crate) fn heading(problem: &Problem, json: &Value) -> String {
    let mut text = problem.title().map_or_else(String::new, |title| plain(title) + "\n");
    let mut function = json["function"].as_str().unwrap_or_default().to_owned();
    if let Some((end, _)) = function.char_indices().nth(LONGEST_FUNCTION) {
        function.replace_range(end.., " ... (--json has the rest)");
    }
    text += &row("function", &function);
    text += &row("region", &problem.region().to_string());
    for (label, role) in [("design", Role::Design), ("uncertain", Role::Uncertain)] {
        let parameters =
            problem.parameters().iter().filter(|p| p.role() == role && !p.name().starts_with('_'));
        let ranges = list(parameters.map(|p| format!("{} in [{}, {}]", p.name(), p.lo(), p.hi())));
        text.extend((!ranges.is_empty()).then(|| row(label, &ranges)));
    }
    text.extend(problem.balls().iter().map(|ball| row("ball", &ball_text(problem, ball))));
    text
}
