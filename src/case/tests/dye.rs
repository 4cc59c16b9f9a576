use crate::case::sharing::dye::{parse, text};

#[test]
fn a_script_reads_back_and_a_bad_one_names_its_order() {
    let script = parse("Diffusion 1e-3; grid; run 2\ncolour 3; line 0,0 to (1, 1) to 2,0; reverse; blob 1,2,3,0.5; stripes; run 0.5;").unwrap();
    assert_eq!((script.acts.len(), script.end), (5, 2.5));
    assert_eq!(parse(&text(&script)).unwrap(), script);
    for (bad, cause) in [
        ("grid; blub 1,1,1", "`blob`"),
        ("run -1", "run -1: "),
        ("blob 1,1", "radius"),
        ("grid run 2", "semicolon"),
    ] {
        let message = parse(bad).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
