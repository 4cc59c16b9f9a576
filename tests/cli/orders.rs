//! The orders of convergence in tables.

use crate::run;

#[test]
fn an_adaptive_order_is_fitted_over_enough_levels() {
    // With so small a fraction, one step adds only a few cells.
    let options = "smooth --element P1P1 --theta 0.1 --max-dofs 3000";
    let table = run(&format!("solve {options}")).1;
    let rows = table.lines().skip(1).take_while(|row| !row.is_empty());
    let orders: Vec<&str> = rows
        .map(|row| row.split_whitespace().nth(7).unwrap())
        .collect();
    assert_eq!(orders[..3], ["-"; 3]);
    let fitted: Vec<f64> = orders
        .iter()
        .filter_map(|order| order.parse().ok())
        .collect();
    assert!(fitted.len() > 5, "{table}");
    assert!(
        fitted.iter().all(|order| (0.8..1.5).contains(order)),
        "{table}"
    );

    let folder = tempfile::tempdir().unwrap();
    run(&format!(
        "study {options} --out {}",
        folder.path().display()
    ));
    let csv = std::fs::read_to_string(folder.path().join("study.csv")).unwrap();
    let mut rows = csv.lines().map(|row| row.split(','));
    let column = rows
        .next()
        .unwrap()
        .position(|key| key == "order_estimator")
        .unwrap();
    let in_study: Vec<String> = rows
        .map(|mut row| row.nth(column).unwrap().parse::<f64>())
        .map(|order| order.map_or("-".into(), |order| format!("{order:.2}")))
        .collect();
    assert_eq!(in_study, orders);
}
