use crate::io::report::csv;

#[test]
fn users_text_stays_text() {
    let record = serde_json::json!({"=name": "@sum", "fluxes": {"a,\"b\"": -1.5}});
    assert_eq!(
        csv(&[record.as_object().unwrap().clone()]),
        "'=name,\"flux_a,\"\"b\"\"\"\n'@sum,-1.5\n"
    );
}
